"""The true road: the centre line of the lane in which our car starts, and the lanes beside it."""

import cmath
import math

import numpy as np

from handrail.frame import Marking
from handrail.sim.scenario import RoadSpec

SPACING = 0.5  # m between the stored points
BEHIND = 1000.0  # m before the start, over which the first segment goes on backward
STRAIGHT_BEHIND = 100.0  # m of those, beyond which it is straight


class TrueRoad:
    def __init__(self, spec: RoadSpec, length: float) -> None:
        self.spec = spec
        self._stations = np.arange(-BEHIND, length + SPACING, SPACING)
        knots, values = _curvature_knots(spec)
        self._curvatures = np.interp(self._stations, knots, values) * (self._stations > -STRAIGHT_BEHIND)
        start = round(BEHIND / SPACING)
        direction = (np.cumsum(self._curvatures) - 0.5 * self._curvatures) * SPACING
        direction -= direction[start]
        points = np.concatenate([[0], np.cumsum(np.exp(0.5j * (direction[1:] + direction[:-1])))]) * SPACING
        self._points, self._directions = points - points[start], direction
        self.left_edge = (spec.lanes_left + 0.5) * spec.lane_width + spec.shoulder
        self.right_edge = -(spec.lanes_right + 0.5) * spec.lane_width - spec.shoulder

    def at(self, station: float) -> tuple[complex, float, float]:
        """The centre line's point, direction and curvature."""
        index = min(max(round((station + BEHIND) / SPACING), 0), len(self._points) - 1)
        rest = station + BEHIND - index * SPACING
        curvature = self._curvatures.item(index) if abs(rest) <= SPACING else 0.0
        direction = self._directions.item(index)
        point = self._points.item(index) + cmath.rect(rest, direction + 0.5 * curvature * rest)
        return point, direction + curvature * rest, curvature

    def place(self, station: float, offset: float) -> complex:
        point, direction, _ = self.at(station)
        return point + 1j * cmath.rect(offset, direction)

    def locate(self, point: complex, near: float) -> tuple[float, float, float]:
        """Station, offset and the road's direction, for a point close to the station `near`."""
        for _ in range(6):
            centre, direction, curvature = self.at(near)
            local = (point - centre) * cmath.rect(1.0, -direction)
            near += local.real / max(1 - curvature * local.imag, 0.5)
            if abs(local.real) < 1e-4:
                break
        return near, local.imag, direction

    def curvatures(self, stations: np.ndarray) -> np.ndarray:
        return np.interp(stations, self._stations, self._curvatures)

    def lane_at(self, offset: float) -> int:
        """0 for the starting lane, positive to the left. Beyond the outer lanes it is the outer lane."""
        return min(max(math.floor(offset / self.spec.lane_width + 0.5), -self.spec.lanes_right), self.spec.lanes_left)

    def marking(self, lane: int, side: int) -> Marking:
        """The line on one side of a lane: +1 left, -1 right."""
        spec = self.spec
        if not -spec.lanes_right <= lane + side <= spec.lanes_left:
            return Marking.SOLID if spec.shoulder else Marking.EDGE
        if 0 not in (lane, lane + side):
            return Marking.DASHED
        return Marking(spec.left if 2 * lane + side > 0 else spec.right)


def _curvature_knots(spec: RoadSpec) -> tuple[list[float], list[float]]:
    knots: list[float] = []
    values: list[float] = []
    station = 0.0
    for segment in spec.segments:
        curvature = 1 / segment.radius if segment.radius else 0.0
        ramp = min(max(segment.ramp, 1e-3), segment.length - 1e-3)
        if not knots:
            knots, values = [0.0], [0.0 if segment.ramp else curvature]
        knots += [station + ramp, station + segment.length]
        values += [curvature, curvature]
        station += segment.length
    return (knots, values) if knots else ([0.0], [0.0])
