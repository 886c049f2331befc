"""Between the car's frame and road coordinates."""

import cmath
from functools import lru_cache

import numpy as np

from handrail.signals.arrays import Floats, Vectors
from handrail.signals.scene import STATION_STEP, STATIONS, Road

HERE = int(np.searchsorted(STATIONS, 0.0))  # index of the station beside the car
_HALF_TURN = 0.75 * np.pi  # rad; a preview that curls further would offer two stations for one point


def _integral(values: np.ndarray, here: complex) -> np.ndarray:
    """Trapezoidal integral over the stations, which is `here` beside the car."""
    total = (values.cumsum() - 0.5 * values) * STATION_STEP
    return total + (here - total[HERE])


@lru_cache(maxsize=2)  # several stages trace the same road in one frame
def _trace(curvature: bytes, offset: float, heading: float) -> tuple[Floats, Vectors]:
    tangent = np.minimum(np.maximum(_integral(np.frombuffer(curvature), 0.0), -_HALF_TURN), _HALF_TURN) - heading
    points = _integral(np.exp(1j * tangent), -1j * cmath.rect(offset, -heading))
    tangent.flags.writeable = points.flags.writeable = False
    return tangent, points


class CentreLine:
    """A road's centre line as points in the car's frame, continued straight beyond both ends."""

    def __init__(self, road: Road) -> None:
        self.tangent, self._points = _trace(np.asarray(road.curvature, float).tobytes(), road.offset, road.heading)
        self.x, self.y = self._points.real, self._points.imag
        self._curvature = road.curvature

    def to_road(self, x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Station, offset and the road's direction in the car's frame, for points of any shape."""
        nearest = ((x[..., None] - self.x) ** 2 + (y[..., None] - self.y) ** 2).argmin(axis=-1)
        tangent, curvature = self.tangent[nearest], self._curvature[nearest]
        cos, sin = np.cos(tangent), np.sin(tangent)
        dx, dy = x - self.x[nearest], y - self.y[nearest]
        along, across = dx * cos + dy * sin, dy * cos - dx * sin
        near = np.minimum(np.maximum(along, -STATION_STEP), STATION_STEP)
        arc = near / np.maximum(1.0 - curvature * across, 0.5)
        return STATIONS[nearest] + arc + along - near, across - 0.5 * curvature * arc * near, tangent + curvature * arc

    def to_car(self, station: Floats, offset: Floats) -> tuple[Floats, Floats, Floats]:
        """x, y and the road's direction in the car's frame, for road coordinates of any shape."""
        tangent = np.interp(station, STATIONS, self.tangent)
        beyond = station - np.minimum(np.maximum(station, STATIONS[0]), STATIONS[-1])
        place = np.interp(station, STATIONS, self._points) + (beyond + 1j * offset) * np.exp(1j * tangent)
        return place.real, place.imag, tangent
