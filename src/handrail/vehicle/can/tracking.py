"""Whether the steering unit follows its command."""

import math

from handrail.config import Config
from handrail.models.limits import limits_at
from handrail.models.scalar import clamp, smoothing

DISTRUST = 1.0  # s without an overlay after the unit failed to follow; at zero it would seem well at once
LONGEST_STEP = 0.1  # s
SLOWEST = 2.0  # times `actuator.steer_lag`, that a healthy unit may take
TRANSPORT = 0.06  # s more, for the command to get there and the report to get back


class Tracking:
    def __init__(self, config: Config, resolution: float) -> None:
        """`resolution` is that of the command and of the report together, rad."""
        self._config, self._resolution = config, resolution
        self._left = self._right = 0.0  # rad: the furthest to either side that a slow unit may still be
        self._strayed = 0.0  # s
        self._before, self._distrusted_until = math.inf, -math.inf

    def follows(self, command: float, angle: float, speed: float, now: float) -> bool:
        """`angle` is what the unit reports, or NaN when it does not."""
        config, settings = self._config, self._config.can
        dt, self._before = clamp(now - self._before, 0.0, LONGEST_STEP), now
        share = smoothing(dt, SLOWEST * config.actuator.steer_lag + TRANSPORT)
        self._left = max(command, self._left + share * (command - self._left))
        self._right = min(command, self._right + share * (command - self._right))
        felt = settings.steer_tolerance_acceleration * limits_at(config, speed).per_acceleration
        tolerance = min(settings.steer_tolerance, felt) + self._resolution
        strays = angle > self._left + tolerance or angle < self._right - tolerance
        # A command that swings through the angle of a stuck unit does not clear it.
        self._strayed = clamp(self._strayed + (dt if strays else -dt), 0.0, settings.tolerance_time)
        if self._strayed == settings.tolerance_time:
            self._distrusted_until = now + DISTRUST
        self._distrusted_until = min(self._distrusted_until, now + DISTRUST)  # simulated time may jump back
        return now >= self._distrusted_until
