"""One frame's lane, checked."""

from typing import NamedTuple, cast

import numpy as np

from handrail.frame import Lane, Marking
from handrail.models.kernel import Floats1, kernel
from handrail.models.plausible import age_of, within
from handrail.models.road_frame import interpolated
from handrail.signals.arrays import Floats
from handrail.signals.scene import Road

MIN_WIDTH, MAX_WIDTH = 1.5, 10.0  # m
MAX_OFFSET = 15.0  # m
MAX_HEADING = 0.6  # rad; a car at a wider angle is crossing this lane, not following it
MAX_CURVATURE = 0.3  # 1/m
FURTHEST = 1e6  # m
MAX_ROOM, ROOM_SLACK = 1000.0, 0.4  # m
LEAST_CONFIDENCE = 0.2  # below it the camera itself says that this is no lane
_RANGES = (  # each field, half its range and the middle of that
    ("offset", MAX_OFFSET, 0.0),
    ("heading", MAX_HEADING, 0.0),
    ("width", 0.5 * (MAX_WIDTH - MIN_WIDTH), 0.5 * (MAX_WIDTH + MIN_WIDTH)),
    ("room_left", 0.5 * MAX_ROOM + ROOM_SLACK, 0.5 * MAX_ROOM),
    ("room_right", 0.5 * MAX_ROOM + ROOM_SLACK, 0.5 * MAX_ROOM),
    ("confidence", 0.5, 0.5),
)


class View(NamedTuple):
    road: Road  # the offset and the heading are as they were read; the curvature is at the car's present stations
    age: float  # s
    reach: float  # m of preview from the car's present place
    confidence: float


def view_of(lane: Lane | None, now: float, max_age: float, speed: float, faults: list[str]) -> View | None:
    if lane is None:
        faults.append("no lane is seen")
        return None
    age = age_of(lane.time, now, max_age)
    fault = "lane input is stale" if age is None else _implausible(lane)
    if fault or age is None or (preview := _preview(lane, speed * age)) is None:
        faults.append(fault or "lane.distance and lane.curvature are not a plausible preview")
        return None
    confidence = 1.0 if lane.confidence is None else float(lane.confidence)
    if confidence < LEAST_CONFIDENCE:
        faults.append("the camera has no confidence in its lane")
        return None
    shape = (
        float(lane.offset),
        float(lane.heading),
        float(lane.width),
        cast(Marking, lane.left),
        cast(Marking, lane.right),
    )
    road = Road(True, *shape, max(float(lane.room_left), 0.0), max(float(lane.room_right), 0.0), curvature=preview[0])
    return View(road, age, preview[1], confidence)


def _implausible(lane: Lane) -> str:
    for name, limit, centre in _RANGES[: -1 if lane.confidence is None else None]:
        if not within(getattr(lane, name), limit, centre):
            return f"lane.{name} is implausible: {getattr(lane, name)!r:.30}"
    return ""


def _preview(lane: Lane, travelled: float) -> tuple[Floats, float] | None:
    """The curvature at `STATIONS` and how far it reaches, or None if the preview is not one."""
    try:
        distance, curvature = np.asarray(lane.distance, float), np.asarray(lane.curvature, float)
        plausible, at_stations = _resampled(distance, curvature, travelled)
        return (at_stations, float(distance[-1]) - travelled) if plausible else None
    except (TypeError, ValueError, IndexError, OverflowError):
        return None


@kernel
def _resampled(distance: Floats1, curvature: Floats1, travelled: float) -> tuple[bool, Floats]:
    plausible, before = 0 < len(distance) == len(curvature), -FURTHEST
    for index in range(len(distance)):
        plausible &= before <= distance[index] < FURTHEST and abs(curvature[index]) <= MAX_CURVATURE
        before = distance[index]
    return plausible, interpolated(distance, curvature, travelled)
