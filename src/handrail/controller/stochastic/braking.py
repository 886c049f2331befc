"""The braking input: one deceleration, held over the horizon, as the thesis holds its one move."""

import numpy as np

from handrail.config import Config
from handrail.controller.stochastic.keep_out import KeepOut
from handrail.signals.arrays import STEP, TIMES, Floats
from handrail.signals.threat import Threat
from handrail.threat.course import distances
from handrail.threat.measures import braking_delay, braking_limit

LEVELS = np.linspace(0.0, 1.0, 25)  # the decelerations that are tried, as shares of the hardest
STANDOFF = 0.7  # m, beyond the margin, that is left in front of the car when there is room for it
ONCOMING = -1.0  # m/s; an object that comes at us faster than this is not avoided by stopping


def braked(config: Config, threat: Threat, deceleration: Floats) -> tuple[Floats, Floats]:
    """Distance and speed (n, steps) for each deceleration; never more than the driver's own course has."""
    car, course = threat.scene.car, threat.courses.speed[0]
    delay = braking_delay(config, -car.acceleration)
    start = max(car.speed, 0.0) + car.acceleration * np.minimum(TIMES, delay)
    speed = np.maximum(start - deceleration[:, None] * np.maximum(TIMES - delay, 0.0), 0.0)
    speed = np.where(deceleration[:, None] > 0, np.minimum(speed, course), course)
    return distances(speed), speed


def least_braking(config: Config, threat: Threat, keep_out: KeepOut) -> float | None:
    """The least deceleration that keeps the car out of every set along the driver's own path; None if none does."""
    course, deceleration = threat.courses, LEVELS * braking_limit(config)
    travel, speed = braked(config, threat, deceleration)
    place = np.interp(travel, travel[0], course.x[0] + 1j * course.y[0])
    yaw = np.interp(travel, travel[0], course.yaw[0])
    lasting = _can_go_on(config, threat, keep_out, travel, speed[:, -1], deceleration)
    if (clear := lasting & ~keep_out.met(place, yaw, STANDOFF).any(axis=(1, 2))).any():
        return float(deceleration[clear.argmax()])
    return float(deceleration[-1]) if lasting[-1] and not keep_out.met(place[-1], yaw[-1]).any() else None


def _can_go_on(
    config: Config, threat: Threat, keep_out: KeepOut, travel: Floats, speed: Floats, deceleration: Floats
) -> np.ndarray:
    """The terminal constraint: braking must not merely put the meeting off until after the horizon."""
    course, shadows, vehicle = threat.courses, keep_out.shadows, config.vehicle
    gap = shadows.rear[:, -1] - np.interp(travel[:, -1:], travel[0], course.station[0]) - vehicle.cg_to_front_bumper
    half_width, offset = 0.5 * vehicle.width, course.offset[0, -1]
    in_path = (shadows.right[:, -1] < offset + half_width) & (shadows.left[:, -1] > offset - half_width)
    in_path &= keep_out.on_course().any(axis=1)
    its_speed = (shadows.rear[:, -1] - shadows.rear[:, -2]) / STEP
    closing = np.maximum(speed[:, None] - np.maximum(its_speed, 0.0), 0.0)
    too_fast = (closing**2 > 2 * deceleration[:, None] * gap) | (
        threat.scene.tracks.speed_along[keep_out.rows] < ONCOMING
    )
    return np.asarray(~(in_path & (gap > 0) & too_fast).any(axis=1))
