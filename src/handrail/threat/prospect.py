"""One frame's futures, ready to have plans tried against them."""

from dataclasses import dataclass

import numpy as np

from handrail.models.kernel import Floats2, kernel
from handrail.models.scalar import ramp
from handrail.signals.arrays import Floats
from handrail.signals.futures import Futures
from handrail.signals.scene import PEDESTRIAN, Scene, Tracks
from handrail.threat.assumptions import ASSUMED
from handrail.threat.own import Own

WALKING_PACE = (6.0, 9.0)  # m/s of our car, over which a close pass becomes a hazard


@dataclass(slots=True)
class Prospect:
    own: Own
    line: Floats2
    ways: Futures
    futures: Futures
    sizes: Floats2  # the length and the width of each track


def prospect_of(scene: Scene, own: Own, line: Floats, ways: Futures, futures: Futures, tight: bool = False) -> Prospect:
    """Unless it is `tight`, to pass someone on foot closely, at speed, counts as a contact: a step would make it so."""
    berth = 0.0 if tight else ramp(own.speed, *WALKING_PACE) * ASSUMED.step_aside
    return Prospect(own, line, ways, futures, _sizes(scene.tracks, berth))


@kernel
def _sizes(tracks: Tracks, berth: float) -> Floats:
    sizes = np.empty((2, len(tracks.kind)))
    for row in range(len(tracks.kind)):
        more = 2 * berth * (tracks.kind[row] == PEDESTRIAN)
        sizes[0, row], sizes[1, row] = tracks.length[row] + more, tracks.width[row] + more
    return sizes
