"""The one place where a belief becomes yes or no: act when waiting another cycle would cost more than acting."""

import math
from typing import NamedTuple

from handrail.config import Config
from handrail.controller.combined.preferences import FREELY_PREFERRED, PREFERRED, SENSITIVITIES
from handrail.signals.scene import Scene
from handrail.threat.assumptions import ASSUMED


class Stakes(NamedTuple):
    risk: float  # the probability of harm, if the driver is left alone
    lost: float  # the probability that it would then be too late to prevent it, after the wait
    severity: float = 1.0  # of that harm, in crashes


class Criterion:
    def __init__(self, config: Config) -> None:
        self.preferred = FREELY_PREFERRED if config.controller.tuning == "free" else PREFERRED
        self._reluctance = SENSITIVITIES[config.controller.sensitivity]
        self._since_acting, self._unheeded_for, self._left_over = math.inf, 0.0, False
        self.nearest = 0.0, 0.0  # of this frame's cases, the nearest to action: what was at stake, and the threshold

    def begin_frame(self, scene: Scene) -> None:
        acting = bool(scene.applied.brake or scene.applied.steer)
        self._left_over = scene.restarted or (self._left_over and acting)  # what still ramps out from before a jump
        self._since_acting = math.inf if self._left_over else 0.0 if acting else self._since_acting + scene.dt
        unheeded = scene.applied.warning and scene.car.since_braking > ASSUMED.pedal_hold and not scene.restarted
        self._unheeded_for = self._unheeded_for + scene.dt if unheeded else 0.0
        self.nearest = 0.0, 0.0

    @property
    def unheeded(self) -> bool:
        """A warning has been on for a reaction time, and the driver has not touched the brake."""
        return self._unheeded_for > ASSUMED.reaction

    def decide(self, stakes: Stakes, cost: float, left: float = 0.0) -> float:
        """The `gain` of an action that could begin now. The case is kept for the record."""
        gain, (lost, threshold) = self.gain(stakes, cost, left), self.nearest
        if not threshold or gain > lost - threshold:
            self.nearest = stakes.lost, max(stakes.lost - gain, 1e-3)
        return gain

    def gain(self, stakes: Stakes, cost: float, left: float = 0.0) -> float:
        """What an action gains over waiting, in crashes. It `cost`s that if needless, and leaves `left` of harm."""
        needless, early = 1 - stakes.risk, stakes.risk - stakes.lost
        preferred = self.preferred
        if self._since_acting < preferred.episode:  # and what comes of a scene that we have changed is ours to answer
            cost -= (1 - preferred.resumed) * min(cost, preferred.firm)
        return stakes.lost - left - self._reluctance * (cost * needless / stakes.severity + preferred.haste * early)
