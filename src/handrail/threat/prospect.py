"""One frame's futures, ready to have plans tried against them."""

import numpy as np

from handrail.frame import Kind
from handrail.signals.arrays import Floats, Ints
from handrail.signals.futures import Futures
from handrail.signals.scene import KINDS, Scene
from handrail.threat.assumptions import ASSUMED
from handrail.threat.contact import under_braking
from handrail.threat.own import Own

WALKING_PACE = (6.0, 9.0)  # m/s of our car, over which a close pass becomes a hazard
_PEDESTRIAN = KINDS.index(Kind.PEDESTRIAN)


class Prospect:
    """Unless it is `tight`, to pass someone on foot closely, at speed, counts as a contact: a step would make it so."""

    def __init__(self, scene: Scene, own: Own, line: Floats, ways: Futures, futures: Futures, tight: bool = False):
        self.own, self.line, self.ways, self.step = own, line, ways, ways.step
        self.sizes = sizes = np.array([scene.tracks.length, scene.tracks.width])
        hurry = min((own.speed - WALKING_PACE[0]) / (WALKING_PACE[1] - WALKING_PACE[0]), 1.0)
        if hurry > 0 and not tight:
            sizes += (2 * hurry * ASSUMED.step_aside) * (scene.tracks.kind == _PEDESTRIAN)
        self.traffic: tuple[Ints, Floats, Floats, Floats, Floats] = (
            futures.row,
            futures.weight,
            futures.doubt,
            futures.states,
            sizes,
        )

    def braking(
        self, brake: float = 0.0, wait: float = 0.0, margin: float = 0.0, own: Own | None = None
    ) -> tuple[Floats, Floats]:
        """The outcome, and our likeliest path, if Handrail brakes so after `wait` and leaves the wheel alone."""
        ways = self.ways
        return under_braking(
            ways.states, ways.weight, self.line, self.step, *self.traffic, own or self.own, brake, wait, margin
        )
