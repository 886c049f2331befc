"""CommonRoad's drift and multi-body models (Althoff and Würsching, BSD), with anti-lock braking added."""

import cmath
import dataclasses
import math
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from vehiclemodels.init_mb import init_mb
from vehiclemodels.init_std import init_std
from vehiclemodels.vehicle_dynamics_mb import vehicle_dynamics_mb
from vehiclemodels.vehicle_dynamics_std import vehicle_dynamics_std

from handrail.config import Config
from handrail.config.car import VehicleConfig
from handrail.errors import InputError
from handrail.models.kernel import Written1, kernel, warm
from handrail.models.scalar import clamp
from handrail.models.single_track import GRAVITY
from handrail.sim.plants.drift_parameters import DriftParameters, picked
from handrail.sim.plants.plant import Plant

MAX_STEP = 0.002  # s
STEP_PER_SPEED = 1.5e-4  # s²/m; the wheels' spin gets stiffer as the car slows
FRONT_BRAKE_SHARE = 0.8  # keeps the car straight under full braking
LOCKING_SLIP = (0.1, 0.2)  # anti-lock takes the brake off between these wheel slips


@cache
def _published() -> dict[str, Any]:
    from vehiclemodels.parameters_vehicle2 import parameters_vehicle2  # slow: it parses YAML

    return dataclasses.asdict(parameters_vehicle2())


def _parameters(grip: float, tyre_factor: float) -> SimpleNamespace:
    """A private copy of vehicle 2's, on this road."""
    values = {
        key: SimpleNamespace(**value) if isinstance(value, dict) else value for key, value in _published().items()
    }
    parameters = SimpleNamespace(**values | {"T_sb": FRONT_BRAKE_SHARE})
    parameters.tire.p_dx1 *= grip
    parameters.tire.p_dy1 *= grip
    parameters.tire.p_ky1 *= tyre_factor
    parameters.longitudinal.v_max = 100.0
    return parameters


def _anti_lock(drive: float, wheel_speed: float, speed: float, grip: float) -> float:
    if drive >= 0:
        return min(drive, 0.3 * GRAVITY * grip)  # traction control: one axle drives
    slip = 1 - wheel_speed / max(speed, 0.1)
    released = clamp((slip - LOCKING_SLIP[0]) / (LOCKING_SLIP[1] - LOCKING_SLIP[0]), 0.0, 1.0)
    # The model takes its load transfer from this demand, so it must not be far beyond what the road gives.
    return max(drive, -1.1 * GRAVITY * grip) * (1 - released)


def _core_state(plant: Plant, steer: float) -> list[float]:
    """What both models start from."""
    speed, sideslip = cmath.polar(complex(plant.speed, plant.lateral_speed))
    return [plant.position.real, plant.position.imag, steer, speed, plant.yaw, plant.yaw_rate, sideslip]


def _steps(dt: float, speed: float) -> int:
    return math.ceil(dt / min(MAX_STEP, STEP_PER_SPEED * speed) - 1e-9)


@kernel
def _drift(
    state: Written1,
    car: DriftParameters,
    dt: float,
    steps: int,
    steer: float,
    drive: float,
    turning: float,
    grip: float,
) -> None:
    """The library's own equations are compiled. `turning` is the yaw acceleration that the brakes add."""
    for _ in range(steps):
        state[2] = steer
        demand = _anti_lock(drive, car.R_w * min(state[7], state[8]), state[3] * math.cos(state[6]), grip)
        rates = vehicle_dynamics_std(state, (0.0, demand), car)
        rates[5] += turning
        for index in range(len(state)):
            state[index] += dt / steps * rates[index]


class DriftPlant(Plant):
    """A single-track car with combined-slip Pacejka tyres and wheel spin, shaped to the configured vehicle."""

    def __init__(self, config: Config, mass_factor: float = 1.0, tyre_factor: float = 1.0) -> None:
        super().__init__(config, mass_factor, tyre_factor)
        vehicle, car = self.vehicle, _parameters(self.grip, tyre_factor)
        car.m, car.I_z = vehicle.mass * mass_factor, vehicle.yaw_inertia * mass_factor
        car.a, car.b = vehicle.cg_to_front_axle, vehicle.cg_to_rear_axle
        car.I_y_w *= car.m / _published()["m"]
        # Its tyre's stiffness is proportional to the load, so the car steers neutrally whatever the axles' own.
        stiffness = vehicle.cornering_stiffness_front + vehicle.cornering_stiffness_rear
        car.tire.p_ky1 = -stiffness * tyre_factor / (car.m * GRAVITY)
        self._car, self._state = picked(car), np.zeros(9)
        warm()

    def _engage(self, steer: float) -> None:
        self._state = np.array(init_std(_core_state(self, steer), self._car))

    def _slip(self, dt: float, steer: float, drive: float, yaw_acceleration: float) -> None:
        _drift(self._state, self._car, dt, _steps(dt, self.speed), steer, drive, yaw_acceleration, self.grip)
        state = self._state.tolist()
        self.position, self.yaw, self.yaw_rate = complex(state[0], state[1]), state[4], state[5]
        self.speed, self.lateral_speed = state[3] * math.cos(state[6]), state[3] * math.sin(state[6])


class MultibodyPlant(Plant):
    """Four wheels, suspension, roll and pitch. Its parameters are published for the default vehicle only."""

    def __init__(self, config: Config, mass_factor: float = 1.0, tyre_factor: float = 1.0) -> None:
        super().__init__(config, mass_factor, tyre_factor)
        default = VehicleConfig()
        front = {"cornering_stiffness_front": default.cornering_stiffness_front}
        neutral = math.isclose(
            config.vehicle.cornering_stiffness_front, default.cornering_stiffness_front, rel_tol=1e-3
        )
        if not neutral or config.vehicle.model_copy(update=front) != default:
            raise InputError("the multibody plant is the default vehicle; use the drift plant for another")
        self._car, self._state = _parameters(self.grip, tyre_factor), [0.0] * 29
        for name in ("m", "m_s", "m_uf", "m_ur", "I_z", "I_Phi_s", "I_y_s"):
            setattr(self._car, name, getattr(self._car, name) * mass_factor)

    def _engage(self, steer: float) -> None:
        self._state = init_mb(_core_state(self, steer), self._car)

    def _slip(self, dt: float, steer: float, drive: float, yaw_acceleration: float) -> None:
        car, state = self._car, self._state
        count = _steps(dt, self.speed)
        step = dt / count
        for _ in range(count):
            state[2] = steer
            demand = _anti_lock(drive, car.R_w * min(state[23:27]), state[3], self.grip)
            rates = vehicle_dynamics_mb(state, [0.0, demand], car)
            rates[5] += yaw_acceleration
            state = [value + step * rate for value, rate in zip(state, rates, strict=True)]
        self._state = state
        self.position, self.yaw, self.yaw_rate = complex(state[0], state[1]), state[4], state[5]
        self.speed, self.lateral_speed = state[3], state[10]
