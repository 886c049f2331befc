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
ONCOMING = 2.0  # m/s against the road
MEETING_PACE = (25.0, 35.0)  # m/s between us and oncoming traffic, the same at half the distance


@dataclass(slots=True)
class Prospect:
    own: Own
    line: Floats2
    ways: Futures
    futures: Futures
    sizes: Floats2  # the length and the width of each track


def prospect_of(scene: Scene, own: Own, line: Floats, ways: Futures, futures: Futures, tight: bool = False) -> Prospect:
    """Unless it is `tight`, a close pass at speed counts as a contact: a step or a twitch would make it one."""
    return Prospect(own, line, ways, futures, _sizes(scene.tracks, own, ASSUMED.step_aside * (not tight)))


@kernel
def _sizes(tracks: Tracks, own: Own, berth: float) -> Floats:
    sizes = np.empty((2, len(tracks.kind)))
    for row in range(len(tracks.kind)):
        more, along = 0.0, tracks.speed_along[row]
        if tracks.kind[row] == PEDESTRIAN:
            more = 2 * berth * ramp(own.speed, WALKING_PACE[0], WALKING_PACE[1])
        elif own.seen and along < -ONCOMING and abs(own.offset) + own.half_width > 0.5 * own.width:  # on the line
            more = berth * ramp(own.speed - along, MEETING_PACE[0], MEETING_PACE[1])
        sizes[0, row], sizes[1, row] = tracks.length[row] + more, tracks.width[row] + more
    return sizes
