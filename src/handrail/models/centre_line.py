"""Between the car's frame and road coordinates, for arrays of points."""

import numpy as np

from handrail.models.kernel import Floats1, Floats2, kernel
from handrail.models.road_frame import to_car, to_road, trace
from handrail.signals.arrays import Floats
from handrail.signals.scene import Road


@kernel
def _trace(curvature: Floats1, offset: float, heading: float) -> Floats:
    return trace(curvature, offset, heading)


@kernel
def _convert(line: Floats2, first: Floats1, second: Floats1, from_car: bool) -> Floats:
    converted = np.empty((3, len(first)))
    for at in range(len(first)):
        point = to_road(line, first[at], second[at], first[at]) if from_car else to_car(line, first[at], second[at])
        converted[0, at], converted[1, at], converted[2, at] = point
    return converted


def line_of(road: Road) -> Floats:
    """In the rows that `road_frame` names."""
    return _trace(np.asarray(road.curvature, float), road.offset, road.heading)


class CentreLine:
    """A road's centre line as points in the car's frame, continued straight beyond both ends."""

    def __init__(self, road: Road) -> None:
        self._line = line_of(road)
        self.x, self.y, self.tangent, _ = self._line

    def to_road(self, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Station, offset and the road's direction in the car's frame, for points of any shape."""
        return self._converted(x, y, True)

    def to_car(self, station: Floats, offset: Floats) -> tuple[Floats, Floats, Floats]:
        """x, y and the road's direction in the car's frame, for road coordinates of any shape."""
        return self._converted(station, offset, False)

    def _converted(self, first: Floats, second: Floats, from_car: bool) -> tuple[Floats, Floats, Floats]:
        first, second = np.broadcast_arrays(np.asarray(first, float), np.asarray(second, float))
        one, other, direction = _convert(self._line, first.ravel(), second.ravel(), from_car).reshape(3, *first.shape)
        return one, other, direction
