"""What the behaviour models see of a vehicle: a few signals at 10 Hz, NaN where one is missing."""

import math

import numpy as np

from handrail.models.kernel import Ints1, Written2, kernel
from handrail.models.road_frame import HERE
from handrail.models.scalar import clamp
from handrail.signals.arrays import Floats, Ints
from handrail.signals.scene import Scene, Tracks

PERIOD = 0.1  # s between samples, as in the thesis
SIGNALS = ("acceleration", "lateral_acceleration", "deviation", "speed", "lateral_speed", "turn_rate")
ACCELERATION, LATERAL_ACCELERATION, DEVIATION, SPEED, LATERAL_SPEED, TURN_RATE = range(len(SIGNALS))
FEATURES = SIGNALS[:4]  # the thesis's four, one behaviour HMM each
MIRROR = np.array([1.0, -1.0, -1.0, 1.0, -1.0, -1.0])  # swaps left and right

MOVING = 1.0  # m/s; a slower vehicle shows nothing of its driver
TURN_SPEED = 5.0  # m/s; below it the turn rate is damped, as it would divide noise by a small speed
ALIGNED = math.cos(0.5)  # a vehicle further across the road than 0.5 rad has no lane
LANES_BESIDE = 2.5  # lane widths to each side within which lanes are taken to be like ours


def own_motion(scene: Scene) -> list[float]:
    """Our own car's signals. Lateral speed and turn rate are relative to the road, as for every other vehicle."""
    car, road = scene.car, scene.road
    if car.speed < MOVING:
        return [math.nan] * len(SIGNALS)
    cornering = car.speed * car.yaw_rate
    if not road.seen:
        return [car.acceleration, cornering, math.nan, car.speed, math.nan, math.nan]
    turn_rate = car.yaw_rate - car.speed * float(road.curvature[HERE])
    sideways = car.speed * math.sin(road.heading) + car.lateral_speed
    return [car.acceleration, cornering, road.offset, car.speed, sideways, turn_rate]


def traffic_motion(scene: Scene, rows: Ints) -> Floats:
    """The signals of some tracks, each in its own direction of travel: (len(rows), 6)."""
    motion = np.empty((len(rows), len(SIGNALS)))
    _describe(motion, scene.tracks, rows, scene.road.width, scene.road.seen)
    return motion


@kernel
def _describe(motion: Written2, tracks: Tracks, rows: Ints1, width: float, lane_seen: bool) -> None:
    motion[:] = math.nan
    for index, row in enumerate(rows):
        signals, offset = motion[index], tracks.offset[row]
        along, across = tracks.speed_along[row], tracks.speed_across[row]
        gain_along, gain_across = tracks.acceleration_along[row], tracks.acceleration_across[row]
        speed = math.hypot(along, across)
        if speed < MOVING:
            continue
        signals[SPEED], signals[ACCELERATION] = speed, (along * gain_along + across * gain_across) / speed
        cornering = (tracks.vx[row] * tracks.ay[row] - tracks.vy[row] * tracks.ax[row]) / speed
        signals[LATERAL_ACCELERATION] = cornering
        # It turns only as far as it both bends its path and leaves the road's: our lane may bend and its own not.
        leaving = (along * gain_across - across * gain_along) / speed
        signals[TURN_RATE] = clamp(leaving, min(cornering, 0.0), max(cornering, 0.0)) / max(speed, TURN_SPEED)
        if abs(along) > ALIGNED * speed:
            facing, lane = math.copysign(1.0, along), np.rint(offset / width)
            signals[LATERAL_SPEED] = facing * across
            if lane_seen and abs(lane) < LANES_BESIDE:
                signals[DEVIATION] = facing * (offset - lane * width)
