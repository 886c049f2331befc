"""The tracks as the later stages get them: in the car's axes and in road coordinates."""

import math
from dataclasses import fields
from typing import Annotated, Any

import numpy as np

from handrail.models.kernel import Array, Floats1, kernel
from handrail.models.road_frame import LINE_X, LINE_Y, at_station, to_road, trace
from handrail.models.scalar import clamp, smoothing
from handrail.perception.odometry import direction
from handrail.perception.tracking.existence import Terms, is_shown
from handrail.perception.tracking.memory import (
    ACCELERATION,
    AXES,
    POSITION,
    POSITION_ERROR,
    VELOCITY,
    Memory,
    Track,
    in_axes_of,
    state,
)
from handrail.signals.arrays import Floats
from handrail.signals.scene import STATIONS, Road, Tracks

MOVING_ACROSS, PAUSE_NOISE = 0.15, 0.6  # m/s, and standard deviations of that speed
MOVE_MEMORY = 0.3  # s over which a sideways move is forgotten once it has paused
HARDEST = 10.0  # m/s2 along either axis
TURNING_SPEED = 1.0  # m/s; more slowly, an acceleration says little of a turn
_EMPTY = [(one.name, getattr(Tracks(), one.name)) for one in fields(Tracks)]
PLACED = np.dtype([(name, column.dtype, column.shape[1:]) for name, column in _EMPTY])  # a row of `Tracks`
Placed = Annotated[np.ndarray, Array(1, PLACED, written=True)]


def on_road(memory: Memory, road: Road, now: float, dt: float, acting: bool, terms: Terms) -> Tracks:
    """Those that the later stages are to know of. Call it once a frame: it also follows each track's sideways move."""
    placed = np.empty(len(memory), PLACED)
    if len(memory):
        lane = road.curvature, road.offset, road.heading, road.seen
        placed = placed[: _place(placed, memory, *lane, now, dt, acting, terms)]
    return Tracks(*[placed[name] for name, _ in _EMPTY])


@kernel
def _place(
    placed: Placed,
    memory: Memory,
    curvature: Floats1,
    own_offset: float,
    heading: float,
    seen: bool,
    now: float,
    dt: float,
    acting: bool,
    terms: Terms,
) -> int:
    """Returns how many rows it has filled."""
    line, count = trace(curvature, own_offset, heading), 0
    for track in memory:
        place = state(track, POSITION)
        station, offset, tangent = to_road(line, place.real, place.imag, _nearest_station(line, place))
        _follow_move(track, direction(tangent), seen, dt)
        if is_shown(track, now, acting, terms):
            _describe(placed[count], track, direction(tangent), at_station(curvature, station), now)
            placed[count]["station"], placed[count]["offset"] = station, offset
            count += 1
    return count


def _nearest_station(line: Floats, place: complex) -> float:
    least, nearest = math.inf, 0.0
    for index in range(len(STATIONS)):
        squared = (place.real - line[LINE_X, index]) ** 2 + (place.imag - line[LINE_Y, index]) ** 2
        if squared < least:
            least, nearest = squared, STATIONS[index]
    return nearest


def _follow_move(track: Track, way: complex, lane_seen: bool, dt: float) -> None:
    """`way` is the road's direction there."""
    velocity = state(track, VELOCITY)
    across = in_axes_of(way, velocity).imag
    if not lane_seen:
        # Our own path may be a bend of the road or a twitch of the wheel. Only what holds for both is counted.
        across = clamp(across, min(velocity.imag, 0.0), max(velocity.imag, 0.0))
    noise = PAUSE_NOISE * math.sqrt(track["covariance"][1, VELOCITY, VELOCITY])
    paused = abs(across) < max(MOVING_ACROSS, noise) or across * track["moved_across"] < 0
    track["moved_across"] = (track["moved_across"] + across * dt) * (1 - smoothing(dt, MOVE_MEMORY) if paused else 1.0)


def _describe(row: Any, track: Track, way: complex, bend: float, now: float) -> None:
    position, velocity, acceleration = state(track, POSITION), state(track, VELOCITY), state(track, ACCELERATION)
    acceleration = complex(clamp(acceleration.real, -HARDEST, HARDEST), clamp(acceleration.imag, -HARDEST, HARDEST))
    facing, motion, change = in_axes_of(way, track["facing"]), in_axes_of(way, velocity), in_axes_of(way, acceleration)
    row["id"], row["label"], row["kind"] = track["id"], track["label"], track["kind"]
    row["age"], row["existence"] = max(now - track["first_seen"], 0.0), 1 / (1 + math.exp(-track["evidence"]))
    row["length"], row["width"] = track["length"], track["width"]
    row["x"], row["y"], row["yaw"] = (
        position.real,
        position.imag,
        math.atan2(track["facing"].imag, track["facing"].real),
    )
    row["vx"], row["vy"], row["ax"], row["ay"] = velocity.real, velocity.imag, acceleration.real, acceleration.imag
    row["turn_rate"] = in_axes_of(velocity, acceleration).imag / max(abs(velocity), TURNING_SPEED) ** 2
    row["heading"], row["moved_across"] = math.atan2(facing.imag, facing.real), track["moved_across"]
    row["speed_along"], row["speed_across"] = motion.real, motion.imag
    row["acceleration_along"], row["acceleration_across"] = change.real, change.imag - bend * motion.real**2
    for axis in AXES:
        for first in range(POSITION_ERROR):
            for second in range(POSITION_ERROR):
                row["covariance"][axis, first, second] = track["covariance"][axis, first, second]
