"""The one place where a belief becomes yes or no: act when waiting another cycle would cost more than acting."""

from typing import NamedTuple

from handrail.config import Config
from handrail.controller.combined import preferences
from handrail.controller.combined.preferences import SENSITIVITIES


class Stakes(NamedTuple):
    """Probabilities."""

    risk: float  # of harm, if the driver is left alone
    lost: float  # that it would then be too late to prevent it, after the wait


class Criterion:
    def __init__(self, config: Config) -> None:
        self.preferred, self._reluctance = preferences.PREFERRED, SENSITIVITIES[config.controller.sensitivity]
        self.nearest = 0.0, 0.0  # of this frame's cases, the nearest to action: what was at stake, and the threshold

    def begin_frame(self) -> None:
        self.nearest = 0.0, 0.0

    def decide(self, stakes: Stakes, cost: float, left: float = 0.0) -> float:
        """The `gain` of an action that could begin now. The case is kept for the record."""
        gain, (lost, threshold) = self.gain(stakes, cost, left), self.nearest
        if not threshold or gain > lost - threshold:
            self.nearest = stakes.lost, max(stakes.lost - gain, 1e-3)
        return gain

    def gain(self, stakes: Stakes, cost: float, left: float = 0.0) -> float:
        """What an action gains over waiting, in crashes. It `cost`s that if needless, and leaves `left` of harm."""
        needless, early = 1 - stakes.risk, stakes.risk - stakes.lost
        return stakes.lost - left - self._reluctance * (cost * needless + self.preferred.haste * early)
