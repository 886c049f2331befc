"""What the behaviour models see of a vehicle: a few signals at 10 Hz, NaN where one is missing."""

import math

import numpy as np

from handrail.models.centre_line import HERE
from handrail.signals.arrays import Floats, Ints
from handrail.signals.scene import Scene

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
    tracks, road = scene.tracks, scene.road
    along, across, offset = tracks.speed_along[rows], tracks.speed_across[rows], tracks.offset[rows]
    gain_along, gain_across = tracks.acceleration_along[rows], tracks.acceleration_across[rows]
    speed = np.hypot(along, across)
    speed[speed < MOVING] = np.nan
    forward = along / speed
    facing = np.where(np.abs(forward) > ALIGNED, np.sign(along), np.nan)
    motion = np.empty((len(rows), len(SIGNALS)))
    motion[:, SPEED] = speed
    motion[:, ACCELERATION] = forward * gain_along + across * gain_across / speed
    motion[:, LATERAL_ACCELERATION] = cornering = (tracks.vx * tracks.ay - tracks.vy * tracks.ax)[rows] / speed
    # It turns only as far as it both bends its path and leaves the road's: our lane may bend where its own does not.
    leaving = forward * gain_across - across * gain_along / speed
    turning = np.minimum(np.maximum(leaving, np.minimum(cornering, 0.0)), np.maximum(cornering, 0.0))
    motion[:, TURN_RATE] = turning / np.maximum(speed, TURN_SPEED)
    motion[:, LATERAL_SPEED] = facing * across
    lane = np.rint(offset / road.width)
    in_lane = np.abs(lane) < LANES_BESIDE * road.seen
    motion[:, DEVIATION] = np.where(in_lane, facing * (offset - lane * road.width), np.nan)
    return motion
