"""The part of a run's summary that comes from its decisions."""

from typing import Any

from handrail.frame import Decision
from handrail.logs.interventions import Interventions, outages, warnings

MAX_OUTAGES = 1000  # listed; `degraded_frames` counts them all


class Tally:
    def __init__(self) -> None:
        self.frames = 0
        self.interventions, self.warnings, self.outages = Interventions(), warnings(), outages(MAX_OUTAGES)

    def add(self, decision: Decision, time: float | None = None) -> None:
        self.frames += 1
        self.interventions.add(decision, time)
        self.warnings.add(decision, time)
        self.outages.add(decision, time)

    def summary(self) -> dict[str, Any]:
        return {
            "frames": self.frames,
            "interventions": self.interventions.spans,
            "warnings": self.warnings.spans,
            "degraded_frames": self.outages.frames,
            "degraded": self.outages.spans,
        }
