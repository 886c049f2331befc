"""Time as an input: stamps repeat, arrive out of order, leave gaps and jump."""

import math
from typing import NamedTuple

from handrail.models.plausible import within

NOMINAL_STEP = 0.04  # s
MAX_GAP = 1.0  # s; after a longer silence the situation is a new one
MAX_DISORDER = 0.25  # s; a longer step back is a jump, as when a bag loops
MAX_REPEATS = 12  # 100 Hz frames on a 10 Hz clock repeat a stamp nine times
MAX_TIME = 1e11  # s; beyond it a double no longer resolves a step


class Tick(NamedTuple):
    dt: float = 0.0  # s; 0 when time did not advance
    restarted: bool = False
    fault: str = ""


class Clock:
    def __init__(self) -> None:
        self.now = 0.0  # s, the latest good stamp
        self._previous = math.nan  # the stamp just before, which is earlier than `now` after a late frame
        self._repeats = 0

    def tick(self, time: float) -> Tick:
        if not within(time, MAX_TIME):
            return Tick(fault=f"the frame's time is {time!r}")
        previous, self._previous = self._previous, time
        self._repeats = self._repeats + 1 if time == previous else 0
        step = time - self.now
        if math.isnan(previous) or not -MAX_DISORDER <= step <= MAX_GAP:
            self.now = time
            return Tick(restarted=True)
        if step < 0 and time > previous:  # a second frame behind `now`: the clock was set back
            step = time - previous
        if step <= 0:
            return Tick(fault="the frame's time has stopped" if self._repeats > MAX_REPEATS else "")
        self.now = time
        return Tick(step)
