"""A second opinion on our own driver. To the HMMs a small, regular sway looks drowsy, however little lane it uses."""

from collections import deque

from handrail.behaviour.motion import PERIOD
from handrail.models.scalar import clamp

MEMORY = 20.0  # s
STEADY, WEAVING = 0.16, 0.28  # m of mean distance from the driver's usual place in the lane
LARGEST = 0.6  # m that one sample counts for
CROSSING = 1.5  # m by which the deviation jumps when a line is crossed
LANE_CHANGE = 40  # samples before and after a crossing that are a lane change, not weaving


class Weaving:
    def __init__(self) -> None:
        self._samples, self._usual, self._sway = 0, 0.0, 0.0
        self._waiting: deque[float] = deque()  # samples count once it is clear that no crossing follows
        self._last, self._settling = 0.0, 0

    def add(self, deviation: float) -> None:
        if deviation != deviation:
            return
        if abs(deviation - self._last) > CROSSING:
            self._waiting.clear()
            self._settling = LANE_CHANGE
        self._last, self._settling = deviation, max(self._settling - 1, 0)
        if not self._settling:
            self._waiting.append(deviation)
        if len(self._waiting) > LANE_CHANGE:
            counted = self._waiting.popleft()
            self._samples = min(self._samples + 1, round(MEMORY / PERIOD))
            self._usual += (counted - self._usual) / self._samples
            self._sway += (min(abs(counted - self._usual), LARGEST) - self._sway) * PERIOD / MEMORY

    @property
    def belief(self) -> float:
        """0 for a driver who holds the lane, 1 for one who does not."""
        return clamp((self._sway - STEADY) / (WEAVING - STEADY), 0.0, 1.0)
