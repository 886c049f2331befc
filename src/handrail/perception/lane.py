"""The lane, filtered with the car's own motion; or the car's path where there is none."""

import math

import numpy as np

from handrail.config import Config
from handrail.frame import Lane, Marking
from handrail.models.centre_line import HERE
from handrail.models.plausible import age_of, within
from handrail.models.scalar import smoothing
from handrail.models.single_track import sideslip_per_curvature
from handrail.signals.arrays import Floats
from handrail.signals.scene import STATIONS, Car, Road

POSE_FILTER = 0.12  # s
CURVATURE_FILTER = 0.2  # s
MIN_WIDTH, MAX_WIDTH = 1.5, 10.0  # m
MAX_OFFSET = 15.0  # m
MAX_HEADING = 0.6  # rad; a car at a wider angle is crossing this lane, not following it
MAX_CURVATURE = 0.3  # 1/m
MAX_ROOM = 1000.0  # m
OFFSET_JUMP = 0.4  # m off the prediction: a fault of the camera, unless it is a whole lane
HEADING_JUMP = 0.05  # rad
CURVATURE_JUMP = 0.004  # 1/m, averaged over the near preview
NEAR = slice(HERE, HERE + 16)  # the first 30 m
JUMP_PATIENCE = 0.2  # s; a lane that stays where it jumped to is the true one
MAX_TURN = 0.5 * math.pi  # rad; without a lane, a turn is taken to end after a right angle


class LaneEstimator:
    def __init__(self, config: Config) -> None:
        self._vehicle, self._max_age = config.vehicle, config.perception.max_age
        self.reset()

    def reset(self) -> None:
        self._road: Road | None = None
        self.correction = 0.0  # m by which the latest measurement moved the predicted offset
        self._doubted = 0.0  # s without a measurement that fits

    def step(self, lane: Lane | None, car: Car, now: float, dt: float, faults: list[str]) -> Road:
        measured = self._measure(lane, car, now, faults)
        predicted = _moved(self._road, car, dt) if self._road else None
        self.correction = 0.0
        if predicted and measured and _merge(measured, predicted, dt):
            self._doubted, self.correction = 0.0, measured.offset + measured.shift - predicted.offset
        elif predicted:
            self._doubted += dt
            if self._doubted <= JUMP_PATIENCE:
                self._road = predicted
                if not measured:  # kept to judge the next measurement by, but nothing may start from it
                    return self.own_path(car)
                faults.append("the lane jumped")
                return predicted
            self._doubted = 0.0
        self._road = measured
        return measured or self.own_path(car)

    def own_path(self, car: Car) -> Road:
        turning = np.abs(STATIONS * car.curvature) <= MAX_TURN
        sideslip = car.curvature * sideslip_per_curvature(self._vehicle, car.speed)
        return Road(heading=-math.atan(sideslip), curvature=np.where(turning, car.curvature, 0.0))

    def _measure(self, lane: Lane | None, car: Car, now: float, faults: list[str]) -> Road | None:
        if lane is None:
            faults.append("no lane is seen")
            return None
        age, curvature = age_of(lane.time, now, self._max_age), _preview(lane)
        fault = "lane input is stale" if age is None else _implausible(lane)
        if fault or age is None or curvature is None:
            faults.append(fault or "lane.distance and lane.curvature are not a plausible preview")
            return None
        road = Road(
            seen=True,
            offset=float(lane.offset),
            heading=float(lane.heading),
            width=float(lane.width),
            left=Marking(lane.left),
            right=Marking(lane.right),
            room_left=max(float(lane.room_left), 0.0),
            room_right=max(float(lane.room_right), 0.0),
            curvature=curvature,
        )
        return _moved(road, car, age) if age else road


def _implausible(lane: Lane) -> str:
    for name, limit, centre in (
        ("offset", MAX_OFFSET, 0.0),
        ("heading", MAX_HEADING, 0.0),
        ("width", 0.5 * (MAX_WIDTH - MIN_WIDTH), 0.5 * (MAX_WIDTH + MIN_WIDTH)),
        ("room_left", 0.5 * MAX_ROOM + OFFSET_JUMP, 0.5 * MAX_ROOM),
        ("room_right", 0.5 * MAX_ROOM + OFFSET_JUMP, 0.5 * MAX_ROOM),
    ):
        if not within(getattr(lane, name), limit, centre):
            return f"lane.{name} is implausible: {getattr(lane, name)!r:.30}"
    return ""


def _preview(lane: Lane) -> Floats | None:
    """The curvature at `STATIONS`, or None if the preview is not one."""
    try:
        distance, curvature = np.asarray(lane.distance, float), np.asarray(lane.curvature, float)
        ordered = (distance[1:] >= distance[:-1]).all() and abs(distance[0]) < 1e6 and abs(distance[-1]) < 1e6
        if ordered and np.abs(curvature).max() <= MAX_CURVATURE:
            return np.interp(STATIONS, distance, curvature)
    except (TypeError, ValueError, IndexError, OverflowError):
        pass
    return None


def _moved(road: Road, car: Car, dt: float) -> Road:
    """The same road, seen `dt` later."""
    turn = (car.yaw_rate - float(road.curvature[HERE]) * car.speed) * dt
    return Road(
        True,
        road.offset + (car.speed * math.sin(road.heading + 0.5 * turn) + car.lateral_speed) * dt,
        road.heading + turn,
        road.width,
        road.left,
        road.right,
        road.room_left,
        road.room_right,
        0.0,
        np.interp(STATIONS + car.speed * dt, STATIONS, road.curvature),
    )


def _merge(measured: Road, predicted: Road, dt: float) -> bool:
    """Filter `measured` in place. False, and nothing done, if it does not fit the prediction."""
    surprise, lane_step = measured.offset - predicted.offset, 0.5 * (measured.width + predicted.width)
    shift = -math.copysign(lane_step, surprise) if abs(surprise) > 0.5 * lane_step else 0.0
    bend = measured.curvature - predicted.curvature
    if (
        abs(surprise + shift) > OFFSET_JUMP * (2 if shift else 1)
        or abs(measured.heading - predicted.heading) > HEADING_JUMP
        or abs(bend[NEAR].mean()) > CURVATURE_JUMP
    ):
        return False
    kept = 1 - smoothing(dt, POSE_FILTER)
    if shift:
        measured.shift = -surprise
    else:
        measured.offset -= kept * surprise
    measured.heading -= kept * (measured.heading - predicted.heading)
    bend[HERE:] *= 1 - smoothing(dt, CURVATURE_FILTER)  # behind the car only the memory knows the road
    measured.curvature = measured.curvature - bend
    return True
