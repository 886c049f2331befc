"""When the gate takes a step: once for every frame, and by the clock when frames stop. No ROS in here."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

from handrail.ros.ordering import Feedback, Key, Order, key_of

NOMINAL_PERIOD = 0.04  # s
_PERIODS = (0.01, 0.11)  # s, the frame rates that work
_REQUEST_WAIT = 1.5  # periods that a frame waits for its request, unless the next frame comes first
_FRAME_WAIT = 2.5  # periods without a frame, after which the ramp to zero starts
_SHORTEST_WAIT = 0.06  # s; at 100 Hz the scheduler alone can hold a process up for three cycles


class Cadence:
    """Calls `answer(frame, request)` with messages, or `blank(time)` in place of a frame that did not come.

    A frame is answered as soon as its request is there. Failing that it gets the previous frame's, and failing that
    None. In lockstep there are no timeouts.
    """

    def __init__(
        self, answer: Callable[[Any, Any], None], blank: Callable[[float | None], None], lockstep: bool
    ) -> None:
        self._answer, self._blank, self._lockstep = answer, blank, lockstep
        self._order, self._requests = Order(), Feedback()
        self._pending: Any = None
        self._previous: Key | None = None
        self._steps: deque[float] = deque([NOMINAL_PERIOD], maxlen=9)
        self._time: float | None = None  # of the last frame
        self._arrived = self._blanked = -math.inf
        self.late = 0  # frames that went without their own request

    @property
    def period(self) -> float:
        return sorted(self._steps)[len(self._steps) // 2]

    def frame(self, message: Any, now: float) -> bool:
        """False if it is dropped as repeated or overtaken."""
        if not self._order.accepts(message.sequence):
            return False
        self._settle()
        if math.isfinite(message.time):
            if self._time is not None and 0.9 * _PERIODS[0] <= message.time - self._time <= _PERIODS[1]:
                self._steps.append(message.time - self._time)
            self._time = message.time
        self._pending, self._arrived = message, now
        if self._requests.answer_to(key_of(message)) is not None:
            self._settle()
        return True

    def request(self, message: Any) -> None:
        self._requests.add(message)
        if self._pending is not None and key_of(message) == key_of(self._pending):
            self._settle()

    def forget(self) -> None:
        """Drop what is waiting: it is no longer of the present."""
        self._pending, self._previous, self._requests = None, None, Feedback()

    def poll(self, now: float) -> float:
        """Act on timeouts. Returns the seconds until the next."""
        if self._lockstep:
            return math.inf
        self._arrived, self._blanked = min(self._arrived, now), min(self._blanked, now)  # the clock may jump back
        period = self.period
        if self._pending is not None:
            if (left := self._arrived + _REQUEST_WAIT * period - now) > 0.0:
                return left
            self._settle()
        due = max(self._arrived + max(_FRAME_WAIT * period, _SHORTEST_WAIT), self._blanked + period)
        if now < due:
            return due - now
        self._blanked, self._previous = now, None
        self._blank(None if self._time is None else self._time + now - self._arrived)
        return period

    def _settle(self) -> None:
        if self._pending is None:
            return
        frame, self._pending = self._pending, None
        request = self._requests.answer_to(key_of(frame))
        if request is None:
            self.late += 1
            request = self._previous and self._requests.answer_to(self._previous)
        self._previous = key_of(frame)
        self._answer(frame, request)
