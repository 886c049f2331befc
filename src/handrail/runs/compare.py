"""Decisions against those of an earlier run: a regression check."""

import math
from typing import Any

from handrail.config import Config
from handrail.config.load import flatten
from handrail.frame import Decision
from handrail.logs.recorded import RecordedLog

TOLERANCE = 1e-6  # in each command's SI unit, and in seconds
_NUMBERS = ("time", "steer", "brake", "yaw_moment")
_STATES = ("warning", "status")  # the wording of a reason may change freely


class Comparison:
    def __init__(self, earlier: RecordedLog, config: Config) -> None:
        self._earlier, self._decisions = earlier, earlier.decisions()
        self._settings = flatten(config.model_dump(mode="json"))
        self._frames = self._earlier_frames = self._different = 0
        self._first: dict[str, Any] | None = None
        self._largest = dict.fromkeys(("steer", "brake"), 0.0)

    def add(self, decision: Decision) -> None:
        self._frames += 1
        if (before := next(self._decisions, None)) is None:
            return
        self._earlier_frames += 1
        changed = [name for name in _NUMBERS if not _close(getattr(decision, name), getattr(before, name))]
        changed += [name for name in _STATES if getattr(decision, name) != getattr(before, name)]
        for name, largest in self._largest.items():
            self._largest[name] = max(largest, abs(getattr(decision, name) - getattr(before, name)))
        if changed:
            self._different += 1
            now, then = getattr(decision, changed[0]), getattr(before, changed[0])
            self._first = self._first or {"time": decision.time, "field": changed[0], "now": now, "earlier": then}

    def summary(self) -> dict[str, Any]:
        self._earlier_frames += sum(1 for _ in self._decisions)
        before = self._earlier.settings
        return {
            "same": not self._different and self._frames == self._earlier_frames,
            "earlier_frames": self._earlier_frames,
            "different_frames": self._different,
            "first_difference": self._first,
            "largest_difference": self._largest,
            "changed_settings": [key for key, value in self._settings.items() if before.get(key, value) != value],
        }


def _close(one: float, other: float) -> bool:
    return one == other or abs(one - other) <= TOLERANCE or (math.isnan(one) and math.isnan(other))
