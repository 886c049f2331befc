"""The futures that were weighed in one cycle, of our car and of the road users that matter most."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from handrail.signals.arrays import Floats
from handrail.signals.futures import MANNERS, SIGMA_ACROSS, SPEED, YAW, Futures, X, Y
from handrail.signals.threat import Threat

MAX_ROAD_USERS = 6
_STRIDE = 4  # steps between drawn points


class Weighed(NamedTuple):
    row: int  # into `Scene.tracks`; -1 for our own car
    manner: str
    weight: float
    path: Floats  # rows of x, y, yaw and the standard deviation across it


def weighed(threat: Threat) -> list[Weighed]:
    """Those of the road user whom we are likeliest to hit come first, then those of the nearest, and ours last."""
    tracks, futures = threat.scene.tracks, threat.futures
    rows = np.unique(futures.row[futures.weight > 0.0])
    order = np.lexsort((np.hypot(tracks.x[rows], tracks.y[rows]), -threat.chance[rows].round(2)))
    others = [one for row in rows[order][:MAX_ROAD_USERS].tolist() for one in _of(futures, row)]
    return [*others, *_of(threat.ways, -1)]


def _of(futures: Futures, row: int) -> Iterator[Weighed]:
    for index in np.flatnonzero(futures.row == row):
        x, y, yaw, across = futures.states[index, [X, Y, YAW, SIGMA_ACROSS], ::_STRIDE]
        path = np.column_stack((x, y, yaw, np.hypot(across, futures.doubt[index])))
        stands = row >= 0 and not futures.states[index, SPEED].any()
        manner = "stands still" if stands else MANNERS[futures.manner[index]]
        yield Weighed(row, manner, float(futures.weight[index]), path)
