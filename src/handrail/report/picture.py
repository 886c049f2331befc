"""One cycle seen from above, as plain geometry in the car's frame. The report and the markers both draw this."""

from dataclasses import dataclass

import numpy as np

from handrail.frame import Marking
from handrail.models.centre_line import CentreLine
from handrail.signals.arrays import STEP, Floats
from handrail.signals.request import Request
from handrail.signals.threat import Threat

ROAD_STATIONS: Floats = np.array([-40.0, -30, -20, *range(-12, 24, 3), *range(24, 60, 6), *range(60, 161, 20)])  # m
REACH_TIMES = (1.0, 2.0, 3.0)  # s ahead at which the reachable sets are drawn
MAX_OBJECTS = 64  # the nearest are drawn
MAX_REACHES = 6
_REACH_STEPS = [round(time / STEP) for time in REACH_TIMES]
_CORRIDOR_POINTS = 24


@dataclass(slots=True)
class Picture:
    """Lines are arrays of shape (n, 2); boxes are rows of x, y, yaw, length and width. Any may be empty."""

    centre: Floats  # x, y and direction of the lane's centre line; empty when no lane is seen
    lines: list[tuple[float, Marking]]  # offset from the centre line, and kind
    rows: np.ndarray  # of the drawn objects, into `Scene.tracks`
    objects: Floats
    course: Floats  # where the driver alone is predicted to go
    plan: Floats  # the corrected path
    corridor: Floats  # its outline
    reaches: Floats  # the space that each of the nearest objects may take at `REACH_TIMES`

    def line(self, offset: float) -> Floats:
        x, y, direction = self.centre.T
        return np.column_stack((x - offset * np.sin(direction), y + offset * np.cos(direction)))


def picture(threat: Threat, request: Request) -> Picture:
    road, tracks, courses = threat.scene.road, threat.scene.tracks, threat.courses
    centre, corridor, lines = np.zeros((0, 3)), np.zeros((0, 2)), []
    if road.seen or len(request.corridor):
        centre_line = CentreLine(road)
        if road.seen:
            centre = np.column_stack(centre_line.to_car(ROAD_STATIONS, np.zeros(len(ROAD_STATIONS))))
            half = 0.5 * road.width
            lines = [(half, road.left), (-half, road.right)]
            lines += [
                (s * (half + room), Marking.EDGE) for s, room in ((1, road.room_left), (-1, road.room_right)) if room
            ]
        if len(request.corridor):
            corridor = _outline(centre_line, request.corridor)
    rows = np.argsort(np.hypot(tracks.x, tracks.y), kind="stable")[:MAX_OBJECTS]
    return Picture(
        centre=centre,
        lines=lines,
        rows=rows,
        objects=np.column_stack((tracks.x, tracks.y, tracks.yaw, tracks.length, tracks.width))[rows],
        course=np.column_stack((courses.x[-1], courses.y[-1]))[::2] if len(courses.x) else np.zeros((0, 2)),
        plan=request.plan,
        corridor=corridor,
        reaches=_reaches(threat, rows),
    )


def _outline(centre_line: CentreLine, corridor: Floats) -> Floats:
    station, right, left = corridor[:: 1 + len(corridor) // (2 * _CORRIDOR_POINTS)].T
    offset = np.clip(np.concatenate((right, left[::-1])), -20.0, 20.0)  # an open side has no finite bound
    return np.column_stack(centre_line.to_car(np.concatenate((station, station[::-1])), offset)[:2])


def _reaches(threat: Threat, nearest: np.ndarray) -> Floats:
    sets, tracks = threat.occupancy, threat.scene.tracks
    index = {number: index for index, number in enumerate(sets.id.tolist())}
    order = [threat.measures.row] * (0 <= threat.measures.row < len(tracks)) + nearest.tolist()
    rows = [row for row in dict.fromkeys(order) if tracks.id[row] in index][:MAX_REACHES]
    if not rows:
        return np.zeros((0, 5))
    at = np.ix_([index[tracks.id[row]] for row in rows], _REACH_STEPS)
    length = 2.0 * sets.half_along[at] + tracks.length[rows, None]
    width = 2.0 * sets.half_across[at] + tracks.width[rows, None]
    return np.stack((sets.x[at], sets.y[at], sets.yaw[at], length, width), axis=-1).reshape(-1, 5)


def corners(boxes: Floats) -> Floats:
    """Shape (n, 4, 2), going round each box."""
    x, y, yaw, length, width = boxes.T[:, :, None]
    along, across = 0.5 * length * np.array([1, 1, -1, -1]), 0.5 * width * np.array([1, -1, -1, 1])
    cos, sin = np.cos(yaw), np.sin(yaw)
    return np.stack((x + along * cos - across * sin, y + along * sin + across * cos), axis=-1)
