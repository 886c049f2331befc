"""How the road bends beyond what is seen of it, from the direction in which the traffic there is going."""

import numpy as np

from handrail.frame import Kind
from handrail.models.kernel import kernel
from handrail.models.scalar import smoothing
from handrail.signals.scene import KINDS, Tracks

LEAST_SPEED = 4.0  # m/s
WIDEST_ANGLE = 0.3  # rad off the road; anyone beyond it is crossing or turning
FURTHEST_ASIDE = 8.0, 0.15  # m, and a share of the distance
WANDER = 0.025  # rad by which a driver's direction differs from the road's
FILTER = 0.4  # s
_FOLLOWS_ROAD = np.array([kind in (Kind.CAR, Kind.TRUCK, Kind.MOTORCYCLE) for kind in KINDS])


class TrafficBend:
    """`curvature` is what is added to the road's from `start` metres on, and `sigma` its standard deviation, 1/m."""

    def __init__(self) -> None:
        self.curvature = self.sigma = 0.0

    def step(self, tracks: Tracks, start: float, prior: float, dt: float) -> None:
        """`tracks` are the last frame's, placed on the road as it was bent then."""
        bend, self.sigma = _fit(tracks, start, self.curvature, prior)
        self.curvature += smoothing(dt, FILTER) * (bend - self.curvature)


@kernel
def _fit(tracks: Tracks, start: float, bent: float, prior: float) -> tuple[float, float]:
    """The curvature and its standard deviation."""
    kind, station, offset, noise = tracks.kind, tracks.station, tracks.offset, tracks.covariance[:, 1, 1, 1]
    along, across = tracks.speed_along, tracks.speed_across
    information, weighted = 1 / prior**2, 0.0
    for row in range(len(kind)):
        speed, lever = abs(along[row]), station[row] - start
        follows = _FOLLOWS_ROAD[kind[row]] and speed > LEAST_SPEED and abs(across[row]) < WIDEST_ANGLE * speed
        if follows and lever > 0 and abs(offset[row]) < FURTHEST_ASIDE[0] + FURTHEST_ASIDE[1] * station[row]:
            angle, variance = across[row] / along[row] + bent * lever, WANDER**2 + noise[row] / speed**2
            # One whose direction no likely bend explains is changing lane, and counts the less for it.
            weight = 1 / (variance * (1 + angle**2 / (variance + (prior * lever) ** 2)) ** 2)
            information, weighted = information + weight * lever**2, weighted + weight * lever * angle
    return weighted / information, information**-0.5
