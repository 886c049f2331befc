"""Whether the driver has taken authority back."""

import math

from handrail.config import Config
from handrail.frame import DriverInput, Ego
from handrail.models.plausible import PEDAL_SLACK, within
from handrail.models.scalar import smoothing
from handrail.models.single_track import MIN_SPEED

RATE_FILTER = 0.03  # s; one quantisation step of the wheel's sensor at 100 Hz must not read as a fast turn
WHEEL_HOLD = 1.0  # s for which a fast turn keeps Handrail out, so that it does not answer the driver's manoeuvre
PEDAL_HOLD = 0.2  # s; bridges a pedal that flickers at the threshold
# Someone who merely holds their course turns the wheel against the yaw that the overlay causes. That is no override.
SHORTEST_LOOK_AHEAD = 0.55  # s, of the keenest such driver
ANSWER_TIME = 0.4  # s by which their answer may trail the yaw
LEAST_OVERLAY = math.radians(0.1)  # a driver cannot feel less, so a turn against it must not end a stop


class Override:
    def __init__(self, config: Config) -> None:
        self._throttle, self._wheelbase = config.gate.override_throttle, config.vehicle.wheelbase
        self._fast = config.gate.override_wheel_rate / config.vehicle.steering_ratio
        self._steer: float | None = None
        self._rate = self._answer = self._hold = 0.0
        self._bend = 0.0  # rad of the wheels that the car was turning by before the overlay

    def step(self, dt: float, ego: Ego | None, driver: DriverInput | None, overlay: float, braking: bool) -> bool:
        """`ego` is None when anything about the car cannot be read. The accelerator counts even then."""
        self._hold = max(self._hold - dt, 0.0)
        if driver is not None and within(driver.throttle, 1 + PEDAL_SLACK) and driver.throttle > self._throttle:
            self._hold = max(self._hold, PEDAL_HOLD)
        if ego is None or driver is None:
            self._steer, self._rate = None, 0.0
            return self._hold > 0
        if dt > 0:
            if self._steer is not None:
                self._rate += smoothing(dt, RATE_FILTER) * ((driver.steer - self._steer) / dt - self._rate)
            self._steer = driver.steer
        # Pure pursuit turns the wheels by 2 L / (v T) for each radian of yaw.
        turning = ego.yaw_rate * self._wheelbase / max(ego.speed, MIN_SPEED)
        self._bend = self._bend if overlay else turning
        yawing = min(abs(turning - self._bend), abs(overlay))
        self._answer = max(2 * yawing / SHORTEST_LOOK_AHEAD, (1 - smoothing(dt, ANSWER_TIME)) * self._answer)
        against = self._rate * overlay < 0 and not (braking and abs(overlay) < LEAST_OVERLAY)
        if against and abs(self._rate) > self._fast + self._answer:
            self._hold = WHEEL_HOLD
        return self._hold > 0
