"""The driver's command plus ours. The bridge selects one of its inputs and never adds them."""

import math
from typing import Any, NamedTuple

from handrail.config import Config
from handrail.frame import Decision, Ego
from handrail.vehicle.carla.car import CarlaCar

TRIM_RATE = 3.0  # 1/s at which the brake's gain follows the relative error of deceleration
TRIM_RANGE = (0.3, 3.0)
SETTLED = 0.1  # s of braking before the measured deceleration says anything about the gain
TRIM_SPEED = 5.0  # m/s; below it CARLA's deceleration jumps whatever the brake value


class Pedals(NamedTuple):
    throttle: float
    steer: float
    brake: float


class Mixer:
    """CARLA's brake value is a share of torque, so a loop on measured deceleration finds the one that is asked for."""

    def __init__(self, config: Config) -> None:
        self._full_brake = config.carla.full_brake
        self._trim = 1.0
        self._braking = self._asked = 0.0

    def mix(self, car: CarlaCar, driver: Any, decision: Decision, ego: Ego | None, dt: float) -> Pedals:
        """While the decision is idle, the driver's values come back untouched, if they are in range."""
        throttle, steer, brake = _within(driver.throttle, 0.0), _within(driver.steer, -1.0), _within(driver.brake, 0.0)
        if ego is not None and not math.isfinite(ego.speed + ego.acceleration):
            ego = None
        if decision.steer and ego is not None:
            steer = _within(car.steer(car.angle(steer, ego.speed) + decision.steer, ego.speed), -1.0)
        ours = self._brake(decision.brake, brake, ego, dt)
        return Pedals(0.0 if ours else throttle, steer, max(brake, ours))

    def _brake(self, deceleration: float, pedal: float, ego: Ego | None, dt: float) -> float:
        asked, self._asked = self._asked, deceleration  # the measurement answers the previous tick's command
        if not deceleration > 0.0:
            self._braking = 0.0
            return 0.0
        self._braking += dt
        value = self._trim * deceleration / self._full_brake
        if ego is not None and self._braking > SETTLED and abs(ego.speed) > TRIM_SPEED and value > pedal:
            error = (asked + math.copysign(1.0, ego.speed) * ego.acceleration) / max(asked, 1.0)
            if value < 1.0 or error < 0.0:  # no winding up against a full brake
                change = TRIM_RATE * min(dt, 0.1) * _within(error, -1.0)
                self._trim = min(max(self._trim * (1.0 + change), TRIM_RANGE[0]), TRIM_RANGE[1])
        return min(value, 1.0)


def _within(value: float, low: float) -> float:
    """Between `low` and 1. The bridge checks nothing, not even for NaN."""
    return 0.0 if math.isnan(value) else min(max(value, low), 1.0)
