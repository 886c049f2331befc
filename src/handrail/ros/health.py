"""What is wrong with a node at present, for `/diagnostics`."""

import math
from dataclasses import dataclass
from enum import IntEnum

HOLD = 1.0  # s that a fault stays listed after it was last reported, so that a reader at 1 Hz sees it


class Level(IntEnum):
    """As in diagnostic_msgs/DiagnosticStatus."""

    OK = 0
    WARN = 1
    ERROR = 2


@dataclass(slots=True)
class _Fault:
    level: Level
    text: str
    until: float


class Health:
    def __init__(self) -> None:
        self._faults: dict[str, _Fault] = {}
        self.changed = True

    def report(self, subject: str, text: str, level: Level, now: float, hold: float = HOLD) -> bool:
        """List a fault, in place of the last one on that subject. True if there was none."""
        new = subject not in self._faults
        self.changed |= new or self._faults[subject].text != text
        self._faults[subject] = _Fault(level, text, now + hold)
        return new

    def clear(self, subject: str) -> None:
        if subject in self._faults:
            self._faults[subject].until = -math.inf

    def summary(self, now: float) -> tuple[Level, str]:
        current = {subject: fault for subject, fault in self._faults.items() if fault.until > now}
        self.changed |= len(current) != len(self._faults)
        self._faults = current
        worst_first = sorted(current.values(), key=lambda fault: -fault.level)
        return (worst_first[0].level, "; ".join(fault.text for fault in worst_first)) if current else (Level.OK, "ok")
