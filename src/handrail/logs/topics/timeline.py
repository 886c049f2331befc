"""The recent messages of one topic, on the clock of the car's motion."""

import math
from collections import deque
from itertools import pairwise
from typing import Any

from handrail.messages.standard import Pose

SAME_TIME = 1e-3  # s; stamps of one tick differ by rounding
_KEPT = 256  # messages: over 2 s at 100 Hz


class Timeline:
    def __init__(self) -> None:
        self._items: deque[tuple[float, Any]] = deque(maxlen=_KEPT)

    def add(self, time: float, value: Any) -> None:
        self._items.append((time, value))

    def at(self, time: float, max_age: float) -> tuple[float, Any] | None:
        """The newest that is neither from the future nor too old, with its time."""
        return next((item for item in reversed(self._items) if -SAME_TIME <= time - item[0] <= max_age), None)

    def pose_at(self, time: float) -> Pose | None:
        """Of a timeline of poses: the one interpolated at this time."""
        for (end, last), (start, first) in pairwise(reversed(self._items)):
            if start < time < end:
                share = (time - start) / (end - start)
                turned = (last.yaw - first.yaw + math.pi) % math.tau - math.pi
                x, y = first.x + share * (last.x - first.x), first.y + share * (last.y - first.y)
                return Pose(x, y, first.yaw + share * turned)
            if abs(time - end) <= SAME_TIME:
                return last
        exact = self.at(time, SAME_TIME)
        return exact[1] if exact else None
