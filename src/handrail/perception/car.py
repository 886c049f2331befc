"""The car's own motion: lateral speed, the curvature of its path and the rate of the wheel."""

import math

from handrail.config import Config
from handrail.frame import DriverInput, Ego, TurnSignal
from handrail.models.plausible import MAX_ACCELERATION, within
from handrail.models.scalar import clamp, smoothing
from handrail.models.single_track import BRAKING, GRAVITY, MIN_SPEED, rear_slip_per_acceleration, steer_per_curvature
from handrail.signals.calibration import Calibration
from handrail.signals.scene import Car

ACCELERATION_FILTER = 0.08  # s
STEER_RATE_FILTER = 0.06  # s
CURVATURE_FILTER = 0.2  # s over which the yaw rate corrects the curvature that the wheel implies
STEADY_CURVATURE_FILTER = 1.0  # s
MAX_CURVATURE = 0.3  # 1/m
MAX_LATERAL_SPEED = 30.0  # m/s
SPEED_JUMP = 3.0  # m/s beyond what the tyres can do between two frames
JUMP_PATIENCE = 0.3  # s; a speed that stays where it jumped to is the true one


class CarEstimator:
    def __init__(self, config: Config) -> None:
        self._vehicle, self._steer_lag = config.vehicle, config.actuator.steer_lag
        self._rear_slip = rear_slip_per_acceleration(config.vehicle)
        self.car = Car()
        self.reset()

    def reset(self) -> None:
        self._fresh = True
        self._doubted = 0.0  # s for which the speed has been refused
        self._answered_steer = 0.0  # rad: the part of the wheel angle that the yaw rate has had time to answer
        self._curvature_error = 0.0  # 1/m
        self._modelled_lateral_speed = 0.0  # m/s
        self.slipping = 0.0  # m/s of that which come of the tyres' slip; 0 if the lateral speed is measured

    def speed_jumped(self, speed: float, dt: float) -> bool:
        jumped = not self._fresh and abs(speed - self.car.speed) > SPEED_JUMP + MAX_ACCELERATION * dt
        self._doubted = self._doubted + dt if jumped else 0.0
        if self._doubted > JUMP_PATIENCE:
            self.reset()
            return False
        return jumped

    def step(
        self,
        ego: Ego,
        driver: DriverInput,
        known: Calibration,
        overlay: float,
        dt: float,
        age: float,
        faults: list[str],
    ) -> Car:
        """`ego` and `driver` have passed `car_fault`. `age` is that of `ego`, s. The `known` errors are taken out."""
        before, fresh = self.car, self._fresh or dt == 0
        speed, acceleration = ego.speed / known.speed_scale, ego.acceleration
        if within(acceleration, MAX_ACCELERATION):
            acceleration -= GRAVITY * math.sin(math.atan(known.slope)) * bool(acceleration)
        else:
            faults.append(f"ego.acceleration is implausible: {acceleration!r:.30}")
            acceleration = 0.0 if fresh else clamp((speed - before.speed) / dt, -MAX_ACCELERATION, MAX_ACCELERATION)
        car = Car(
            speed=float(speed + (acceleration * age if abs(speed) > MIN_SPEED else 0.0)),
            yaw_rate=float(ego.yaw_rate - known.yaw_rate_bias),
            acceleration=float(acceleration),
            steer=float(driver.steer - known.steer_zero),
            brake=max(float(driver.brake), 0.0),
            throttle=clamp(float(driver.throttle), 0.0, 1.0),
            turn_signal=TurnSignal(driver.turn_signal),
            yaw_rate_bias=known.yaw_rate_bias,
            steer_zero=known.steer_zero,
            extra_understeer=known.extra_understeer,
        )
        if not fresh:
            car.acceleration -= (1 - smoothing(dt, ACCELERATION_FILTER)) * (car.acceleration - before.acceleration)
            rate = (driver.steer - before.wheel_reading) / dt
            car.steer_rate = before.steer_rate + smoothing(dt, STEER_RATE_FILTER) * (rate - before.steer_rate)
            car.since_braking = min(before.since_braking + dt, car.since_braking)
        if car.brake > BRAKING:
            car.since_braking = 0.0
        car.curvature = self._curvature(car, car.steer + overlay, dt, fresh)
        kept = 0.0 if fresh else 1 - smoothing(dt, STEADY_CURVATURE_FILTER)
        car.steady_curvature = car.curvature + kept * (before.steady_curvature - car.curvature)
        if ego.lateral_speed is not None and within(ego.lateral_speed, MAX_LATERAL_SPEED):
            car.lateral_speed, self.slipping = float(ego.lateral_speed), 0.0
        else:
            if ego.lateral_speed is not None:
                faults.append(f"ego.lateral_speed is implausible: {ego.lateral_speed!r:.30}")
            car.lateral_speed = self._lateral_speed(car, dt, fresh)
        self.car, self._fresh = car, False
        return car

    def _curvature(self, car: Car, steer: float, dt: float, fresh: bool) -> float:
        """The wheel answers at once but through a model; the yaw rate is late but true. Each gives its best part."""
        per_curvature = steer_per_curvature(self._vehicle, car.speed, car.extra_understeer)
        lag = self._steer_lag + self._rear_slip * abs(car.speed)
        self._answered_steer += (1.0 if fresh else smoothing(dt, lag)) * (steer - self._answered_steer)
        error = car.yaw_rate / car.speed - self._answered_steer / per_curvature if abs(car.speed) > MIN_SPEED else 0.0
        self._curvature_error += (1.0 if fresh else smoothing(dt, CURVATURE_FILTER)) * (error - self._curvature_error)
        return clamp(steer / per_curvature + self._curvature_error, -MAX_CURVATURE, MAX_CURVATURE)

    def _lateral_speed(self, car: Car, dt: float, fresh: bool) -> float:
        """From the rear axle's force balance, which needs no wheel angle: a lag behind the steady turn's value."""
        vehicle, lag = self._vehicle, self._rear_slip * max(car.speed, 0.0)
        self.slipping = lag * car.speed * car.yaw_rate
        steady = car.yaw_rate * vehicle.cg_to_rear_axle - self.slipping
        if not fresh:
            yaw_acceleration = (car.yaw_rate - self.car.yaw_rate) / dt
            steady += lag * yaw_acceleration * vehicle.yaw_inertia / (vehicle.mass * vehicle.cg_to_front_axle)
        self._modelled_lateral_speed += (1.0 if fresh else smoothing(dt, lag)) * (steady - self._modelled_lateral_speed)
        return clamp(self._modelled_lateral_speed, -MAX_LATERAL_SPEED, MAX_LATERAL_SPEED)
