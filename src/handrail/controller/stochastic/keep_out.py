"""The chance constraint in its deterministic form: at each step, stay out of the set that holds 1 - risk."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from handrail.config import Config
from handrail.models.centre_line import CentreLine
from handrail.reachability.threats import separation
from handrail.signals.arrays import Floats, Ints, Vectors
from handrail.signals.threat import Threat


@dataclass(frozen=True)
class Shadows:
    """What each object may take of the road at each step, in road coordinates: (objects, steps) each."""

    rear: Floats
    front: Floats
    right: Floats
    left: Floats


class KeepOut:
    """The sets of one cycle, with the objects' bodies and the safety margin."""

    def __init__(self, config: Config, threat: Threat) -> None:
        self._config, self._threat = config, threat
        tracks, self.rows = threat.scene.tracks, threat.forecast.row
        self._length, self._width = tracks.length[self.rows], tracks.width[self.rows]
        # A follower keeps its own distance: braking or swerving would not help.
        in_line = np.abs(tracks.offset[self.rows] - threat.scene.road.offset) < 0.5 * (
            self._width + config.vehicle.width
        )
        self.heeded = ~(in_line & (tracks.station[self.rows] < 0))

    def met(self, place: Vectors, yaw: Floats, standoff: float = 0.0) -> np.ndarray:
        """Whether our car is in each set, (..., objects, steps), for poses (..., steps). `standoff` lengthens it."""
        sets = self._threat.occupancy
        apart, along, across = separation(
            self._config, sets, self._length, self._width, place[..., None, :], yaw[..., None, :], standoff
        )
        inside = (np.abs(apart.real) < along + sets.half_along) & (np.abs(apart.imag) < across + sets.half_across)
        return inside & self.heeded[:, None]

    def on_course(self) -> np.ndarray:
        course = self._threat.courses
        return self.met(course.x[0] + 1j * course.y[0], course.yaw[0])

    @cached_property
    def line(self) -> CentreLine:
        return CentreLine(self._threat.scene.road)

    @cached_property
    def shadows(self) -> Shadows:
        sets, margin = self._threat.occupancy, self._config.stochastic.margin
        station, offset, tangent = self.line.to_road(sets.x, sets.y)
        cos, sin = np.abs(np.cos(sets.yaw - tangent)), np.abs(np.sin(sets.yaw - tangent))
        length, width = sets.half_along + 0.5 * self._length[:, None], sets.half_across + 0.5 * self._width[:, None]
        along, across = length * cos + width * sin + margin, length * sin + width * cos + margin
        return Shadows(station - along, station + along, offset - across, offset + across)


def first_met(met: np.ndarray) -> tuple[int, int]:
    """The object whose set is entered first, and the step, for `met` (objects, steps) with at least one true."""
    steps: Ints = np.where(met.any(axis=1), met.argmax(axis=1), met.shape[1])
    return int(steps.argmin()), int(steps.min())
