"""What a request that calls itself evasive is granted: for a time, within the grip, and while the car answers."""

import math

from handrail.actuator.motion import Motion
from handrail.config import Config
from handrail.models.limits import Limits
from handrail.models.scalar import clamp
from handrail.models.single_track import GRAVITY
from handrail.signals.request import EVASION_ENDED

REFILL = 0.5  # s of the budget that each calm second gives back
CALM_TIME = 1.0  # s within the limits of lane keeping, before an evasion that was ended may be followed by another
LEAST_BUDGET = 0.5  # of the whole, likewise: a swerve that is cut off halfway is worse than none


class Evasion:
    def __init__(self, config: Config) -> None:
        self._budget, self._grip = config.gate.evasion_time, config.road.friction * GRAVITY
        self._left = self._budget  # s
        self._calm_for = 0.0
        self._ended = ""  # why
        self.diagnostic = ""  # set while a request gets less than it asks for because of that

    def grant(
        self, dt: float, limits: Limits, motion: Motion, overlay: float, steer: float, evasive: bool
    ) -> tuple[float, bool]:
        """The demand that is left of `steer`, and whether the limits of an evasion apply. `overlay` is the output."""
        beyond = abs(steer) > limits.lane_angle or (steer != 0 and abs(steer - overlay) > limits.lane_rate * dt)
        asking = evasive and beyond
        self._account(dt, asking, steer * motion.slide > 0)
        catching = steer * motion.slide < 0 and self._left > 0  # steering against a slide is what ends it
        refused = bool(self._ended) and not catching
        self.diagnostic = f"{EVASION_ENDED}: {self._ended}" if asking and refused else ""
        if refused and steer:
            # What lies beyond the angle of lane keeping goes as fast as it came.
            steer, evasive = clamp(steer, -limits.lane_angle, limits.lane_angle), abs(overlay) > limits.lane_angle
        # The wheels, with the driver's part, get no more than the grip. Lane keeping does not hang on that part's zero.
        grip = self._grip * limits.per_acceleration
        most = max(grip - math.copysign(1.0, steer) * motion.driver_steer, min(grip, limits.lane_angle))
        return clamp(steer, -most, most), evasive

    def _account(self, dt: float, asking: bool, into_slide: bool) -> None:
        self._left = clamp(self._left + (-dt if asking else REFILL * dt), 0.0, self._budget)
        self._calm_for = 0.0 if asking else self._calm_for + dt
        if asking and into_slide:
            self._ended = "the yaw rate says that the car is sliding"
        elif not self._left:
            self._ended = "its time is used up"
        elif self._calm_for > CALM_TIME and self._left > LEAST_BUDGET * self._budget:
            self._ended = ""
