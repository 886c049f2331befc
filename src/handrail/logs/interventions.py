"""From a stream of decisions to the spans in which Handrail acted, warned or was degraded."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from handrail.frame import Decision, Status

JOIN = 0.5  # s; a shorter pause does not end an intervention: a driver feels the two parts as one


class Spans:
    """Spans of time over which `label` gives a text. Each has `start`, `end` and `reason`, the first such text."""

    def __init__(self, label: Callable[[Decision], str | None], limit: float = math.inf) -> None:
        self._label, self._limit = label, limit
        self._time = 0.0
        self.spans: list[dict[str, Any]] = []
        self.frames = 0  # that lie in a span, whether or not the limit has left it out
        self._open: dict[str, Any] | None = None

    def add(self, decision: Decision, time: float | None = None) -> dict[str, Any] | None:
        """Take the next decision, at `time` or its own. Returns the span that it belongs to, if any."""
        time = decision.time if time is None else time
        if math.isfinite(time):
            self._time = float(time)
        if self._open and not 0.0 <= self._time - self._open["end"] <= JOIN:
            self._open = None
        reason = self._label(decision)
        if reason is None:
            return None
        self.frames += 1
        if self._open is None:
            self._open = {"start": self._time, "end": self._time, "reason": reason}
            if len(self.spans) < self._limit:
                self.spans.append(self._open)
        self._open["end"] = self._time
        self._open["reason"] = self._open["reason"] or reason
        return self._open


class Interventions(Spans):
    """The spans with a command, each also with `max_steer` (rad, signed) and `max_brake` (m/s2).

    The reason is the one that was given longest, since a swerve often begins with a moment of braking.

    >>> found = Interventions()
    >>> for time, brake in enumerate([0.0, 4.0, 0.0]):
    ...     _ = found.add(Decision(brake=brake, reason="car ahead", time=time))
    >>> found.spans
    [{'start': 1.0, 'end': 1.0, 'reason': 'car ahead', 'max_steer': 0.0, 'max_brake': 4.0}]
    """

    def __init__(self) -> None:
        super().__init__(lambda decision: decision.reason if decision.acting else None)
        self._reasons: Counter[str] = Counter()

    def add(self, decision: Decision, time: float | None = None) -> dict[str, Any] | None:
        span = super().add(decision, time)
        if span is not None:
            if "max_steer" not in span:
                self._reasons.clear()
            self._reasons[decision.reason] += bool(decision.reason)
            span["reason"] = self._reasons.most_common(1)[0][0]
            span["max_steer"] = max(span.get("max_steer", 0.0), float(decision.steer), key=abs)
            span["max_brake"] = max(span.get("max_brake", 0.0), float(decision.brake))
        return span


def warnings() -> Spans:
    return Spans(lambda decision: decision.reason if decision.warning else None)


def outages(limit: float = math.inf) -> Spans:
    """The spans whose status is not ok, with the diagnostic as the reason."""
    return Spans(lambda decision: None if decision.status == Status.OK else decision.diagnostic, limit)
