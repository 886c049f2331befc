"""What is kept of each cycle: always its frame and decision, and at a lower rate every stage's result."""

import math
from collections import deque
from dataclasses import dataclass
from numbers import Real

from handrail.frame import Decision, Frame
from handrail.signals.cycle import Cycle

# With 20 objects the stages' results are some 80 kB a cycle, and would cost more to record than to compute.
QUIET_PERIOD = 0.5  # s between details while nothing happens
BUSY_PERIOD = 0.08  # s between details around a warning or an intervention
BEFORE, AFTER = 3.0, 1.5  # s of that higher rate on either side
_SLACK = 0.005  # s of jitter that does not postpone a detail by a whole frame
_MAX_WAITING = 1000  # cycles; bounds the wait when time stands still
_NOMINAL_STEP = 0.04  # s that the clock moves over a stamp that it cannot follow
_LONGEST_GAP = 3600.0  # s
_LAST_STAMP = 2.0**31 - 1e6  # s; a ROS stamp counts in int32


@dataclass(slots=True)
class Moment:
    clock: float  # s; the frame's time, except that it never runs backward
    frame: Frame
    decision: Decision
    detail: Cycle | None


class Clock:
    """Follows the frames' time but bridges its jumps, since bags and plots need time in order."""

    def __init__(self) -> None:
        self._now: float | None = None
        self._shift = 0.0

    def at(self, time: float) -> float:
        if self._now is None:
            self._now = time if 0.0 <= time < _LAST_STAMP else 0.0
            self._shift = self._now - time if math.isfinite(time) else 0.0
        elif 0.0 <= time + self._shift - self._now <= _LONGEST_GAP:
            self._now = time + self._shift
        elif math.isfinite(time):
            self._now += _NOMINAL_STEP
            self._shift = self._now - time
        return self._now


class Thinner:
    """Holds moments back for `BEFORE` seconds, to know which lead up to an intervention, then drops spare details."""

    def __init__(self) -> None:
        self._clock = Clock()
        self._waiting: deque[Moment] = deque()
        self._busy_until = self._kept = -math.inf
        self._was_acting = False

    def add(self, frame: Frame, decision: Decision, detail: Cycle | None) -> list[Moment]:
        """Take one cycle; returns the earlier moments that are now settled."""
        time = float(frame.time) if isinstance(frame.time, Real) else math.nan
        now = self._clock.at(time)
        settled = []
        while self._waiting and (now - self._waiting[0].clock > BEFORE or len(self._waiting) >= _MAX_WAITING):
            settled.append(self._settle())
        self._waiting.append(Moment(now, frame, decision, detail))
        if decision.acting or decision.warning:
            self._busy_until = now + AFTER
        return settled

    def flush(self) -> list[Moment]:
        return [self._settle(last=left == 1) for left in range(len(self._waiting), 0, -1)]

    def _settle(self, last: bool = False) -> Moment:
        moment = self._waiting.popleft()
        period = BUSY_PERIOD if moment.clock <= self._busy_until else QUIET_PERIOD
        onset, self._was_acting = moment.decision.acting and not self._was_acting, moment.decision.acting
        if not (last or onset or moment.clock - self._kept >= period - _SLACK):
            moment.detail = None
        if moment.detail is not None:
            self._kept = moment.clock
        return moment
