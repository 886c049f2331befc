"""Stochastic reachable sets for all objects at once."""

import numpy as np

from handrail.config import Config
from handrail.models.centre_line import CentreLine
from handrail.signals.arrays import TIMES, Ints
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.occupancy import Occupancy
from handrail.signals.scene import Scene
from handrail.signals.threat import Paths


class ReachableSets:
    def __init__(self, config: Config) -> None:
        self._config = config

    def step(self, scene: Scene, behaviour: BehaviourEstimate, rows: Ints, course: Paths) -> Occupancy:
        if not len(rows):
            return Occupancy()
        tracks = scene.tracks
        along, across = tracks.speed_along[rows, None], tracks.speed_across[rows, None]
        moving = np.hypot(along, across) > 0.5
        x, y, tangent = CentreLine(scene.road).to_car(
            tracks.station[rows, None] + moving * along * TIMES, tracks.offset[rows, None] + moving * across * TIMES
        )
        half_along, half_across = 0.2 + moving * 0.4 * TIMES**2, 0.2 + moving * 0.15 * TIMES
        yaw, none = tangent + tracks.heading[rows, None], np.zeros(len(rows))
        return Occupancy(0.9, tracks.id[rows], x, y, yaw, half_along, half_across, none, none)
