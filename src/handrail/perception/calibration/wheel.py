"""The steering's zero and the understeer, from the wheel against the yaw rate; and the gyro's bias at rest.

As in openpilot's `paramsd`, a passing offset stands beside the fixed one. Here it is the road's camber, and it is drawn
anew whenever the road's bend changes, so that one banked stretch counts as one piece of evidence however long it is.
"""

import math

from handrail.config import Config
from handrail.frame import Decision
from handrail.models.scalar import clamp, smoothing
from handrail.models.single_track import GRAVITY, rear_slip_per_acceleration, steer_per_curvature, understeer_gradient
from handrail.perception.calibration.belief import (
    CAMBER,
    GYRO,
    STEER_ZERO,
    UNDERSTEER,
    Belief,
    begin,
    fade,
    gradient_of,
    leaning,
    observe,
    sigma_of,
    transfer,
    widen,
)
from handrail.signals.scene import Car

PERIOD = 0.4  # s of driving that make one measurement
SETTLING = 1.0  # s without learning after an overlay, which a replayed car did not follow, and after hard braking
STEERING_SPEED = 6.0  # m/s; more slowly, the steering ratio and the tyres' scrub outweigh all else
LINEAR = 3.5  # m/s2 of cornering up to which tyres are linear
CALM = 2.0  # m/s2 of braking or speeding up, beyond which the axles' loads are not the model's
GYRO_NOISE = 0.001  # rad/s, averaged over `PERIOD`
WHEEL_NOISE = 0.0002  # rad: play, and the sensor's steps
MODEL_ERROR, TRANSIENT_ERROR = 0.08, 0.5  # of the angle, and of its change within `PERIOD`
CROSSFALL = 0.02  # the standard deviation of a road's camber
CAMBER_TIME, CAMBER_TURN = 1200.0, 2.0  # s, and m/s2 of change in the cornering, over which it becomes another
GUST_MEMORY, LARGEST_GUST = 5.0, 0.004  # s over which further scatter is learned, and the most of it, rad
STRAIGHT, REZEROING = 1.0, 20.0  # m/s2; and s in which an offset that is too large for a camber becomes the zero
LEAN_TIME = 4.0  # s
LEAST_UNDERSTEER = 0.0005  # rad per m/s2 with which even a neutral car feels the camber
STANDING, AT_REST = 0.1, 1.0  # m/s; and s, before which the body may still be turning
UNSEEN_SPEED = 0.9  # m/s at which a car may roll while its wheels' sensors read zero


class WheelObserver:
    def __init__(self, config: Config, belief: Belief) -> None:
        self._config, self._belief, self._lean = config, belief, 0.0
        self._rear_slip, self._understeer = (
            rear_slip_per_acceleration(config.vehicle),
            understeer_gradient(config.vehicle),
        )
        self._cornering = self._gusts = 0.0
        self.reset()

    def reset(self) -> None:
        self._answered: float | None = None  # rad: the part of the reading that the car has had time to answer
        self._sums = [0.0, 0.0, 0.0, 0.0]  # of the time, and of the wheel, the gyro and the speed over it
        self._range = math.inf, -math.inf  # of the wheel in that time
        self._pause = self._standing_for = 0.0
        begin(self._belief, CAMBER, 0.0, self._camber_sigma())

    def step(self, car: Car, gyro: float, applied: Decision, dt: float) -> None:
        """`gyro` is the yaw rate as it was read."""
        wheel, lag = car.wheel_reading, self._config.actuator.steer_lag + self._rear_slip * abs(car.speed)
        self._answered = wheel if self._answered is None else self._answered
        self._answered += smoothing(dt, lag) * (wheel - self._answered)
        upset = applied.acting or abs(car.acceleration) > CALM or abs(car.speed * car.yaw_rate) > LINEAR
        self._pause = SETTLING if upset else self._pause - dt
        self._standing_for = self._standing_for + dt if abs(car.speed) < STANDING else 0.0
        standing = self._standing_for > AT_REST
        if not standing and (self._pause > 0 or car.speed < STEERING_SPEED):
            self._sums, self._range = [0.0] * 4, (math.inf, -math.inf)
            return
        for index, value in enumerate((1, self._answered, gyro, car.speed)):
            self._sums[index] += dt * value
        self._range = min(self._range[0], wheel, self._answered), max(self._range[1], wheel, self._answered)
        if (time := self._sums[0]) >= PERIOD - 1e-6:
            wheel, gyro, speed = (total / time for total in self._sums[1:])
            if standing:
                self._at_rest(wheel, gyro)
            else:
                self._under_way(wheel, gyro, speed, time)
            self._sums, self._range = [0.0] * 4, (math.inf, -math.inf)

    def _at_rest(self, wheel: float, gyro: float) -> None:
        """A yaw rate that is worked out from the wheels reads exactly zero here, and says nothing."""
        mean = self._belief["mean"]
        rolling = UNSEEN_SPEED * (wheel - mean[STEER_ZERO]) / self._config.vehicle.wheelbase
        if gyro:
            observe(self._belief, gradient_of({GYRO: 1.0}), gyro - mean[GYRO], GYRO_NOISE**2 + (3 * rolling) ** 2, True)

    def _under_way(self, wheel: float, gyro: float, speed: float, time: float) -> None:
        belief, mean = self._belief, self._belief["mean"]
        cornering = speed * (gyro - mean[GYRO])
        before, self._cornering = self._cornering, self._cornering + 0.3 * (cornering - self._cornering)
        changed = max(abs(self._cornering - before) - 0.05, 0.0)
        fade(belief, CAMBER, math.exp(-time / CAMBER_TIME - changed / CAMBER_TURN), self._camber_sigma())
        per_yaw_rate = steer_per_curvature(self._config.vehicle, speed, mean[UNDERSTEER]) / speed
        turning = per_yaw_rate * (gyro - mean[GYRO])
        errors = GYRO_NOISE * per_yaw_rate, MODEL_ERROR * turning, TRANSIENT_ERROR * (self._range[1] - self._range[0])
        # Where the car hardly corners, the gyro's errors are all that there is of it.
        cornering *= abs(cornering) > speed * (10 * GYRO_NOISE + 2 * sigma_of(belief, GYRO))
        gradient = gradient_of({STEER_ZERO: 1.0, CAMBER: 1.0, GYRO: -per_yaw_rate, UNDERSTEER: cornering})
        residual = wheel - mean[STEER_ZERO] - mean[CAMBER] - turning
        surprise = observe(belief, gradient, residual, math.hypot(WHEEL_NOISE, *errors) ** 2 + self._gusts, True)
        gusts = residual**2 * max(1 - 1 / max(surprise**2, 1e-9), -1.0)
        self._gusts = clamp(self._gusts + smoothing(time, GUST_MEMORY) * gusts, 0.0, LARGEST_GUST**2)
        self._lean, leans = leaning(self._lean, surprise, time, LEAN_TIME)
        if leans:
            widen(belief, CAMBER, residual**2)
        if belief["learns"] and abs(cornering) < STRAIGHT and abs(mean[CAMBER]) > 3 * self._camber_sigma():
            transfer(belief, CAMBER, STEER_ZERO, smoothing(time, REZEROING))  # no road is banked so much

    def _camber_sigma(self) -> float:
        understeer = abs(self._understeer + self._belief["mean"][UNDERSTEER]) + 0.5 * sigma_of(self._belief, UNDERSTEER)
        return max(understeer, LEAST_UNDERSTEER) * GRAVITY * CROSSFALL
