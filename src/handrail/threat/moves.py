"""The shapes of which futures are made. Each fills the rows of one future's states."""

import math

from handrail.models.kernel import Floats1, Floats2
from handrail.models.road_frame import CURVATURE, at_station, to_car, to_road
from handrail.signals.arrays import STEPS
from handrail.signals.futures import HEADING, OFFSET, SPEED, STATION, YAW, X, Y

QUARTER = 0.5 * math.pi


def believed(value: float, noise: float) -> float:
    """Most road users stand still, or hold their speed, so an estimate within its noise says little."""
    size = value**4
    return value * size / (size + noise**4 + 1e-12)


def odds_against(prior: float, effort: float, scale: float, least: float) -> float:
    """That someone keeps out of the way, given the effort that it would now take. People seldom leave it late."""
    return least + prior * math.exp(-((max(effort, 0.0) / scale) ** 2))


def to_next_centre(outward: float, width: float) -> float:
    """The way to the next lane's centre, for someone `outward` of ours. One just short of a centre is leaving it."""
    return width - (outward + 0.06 * width) % width + 0.06 * width


def room_to_line(outward: float, half_width: float, width: float) -> float:
    """From the body's side to the next line in its direction. Negative while it is on one."""
    return width - (outward - half_width + 0.5 * width) % width - 2 * half_width


def fill_speeds(states: Floats2, step: float, speed: float, acceleration: float, lasts: float) -> None:
    """Braking ends in a stop."""
    for k in range(STEPS):
        states[SPEED, k] = max(speed + acceleration * min(k * step, lasts), 0.0)


def fill_drift(states: Floats2, step: float, start: float, speed: float, to_go: float) -> None:
    """Offsets of a move at a steady `speed` that ends after `to_go` metres."""
    for k in range(STEPS):
        states[OFFSET, k] = start + math.copysign(min(abs(speed) * k * step, to_go), speed)


def fill_settling(states: Floats2, step: float, start: float, speed: float, end: float, duration: float) -> None:
    """Offsets on the cubic that begins at this `speed`, and comes to rest at `end`."""
    for k in range(STEPS):
        done = min(k * step / duration, 1.0)
        states[OFFSET, k] = start + (end - start) * done**2 * (3 - 2 * done) + speed * duration * done * (1 - done) ** 2


def lay_along_road(states: Floats2, step: float, line: Floats2, station: float, way: float, heading: float) -> None:
    """The poses that go with the speeds and offsets. `way` is -1 against the road's direction.

    The body keeps its `heading` while it stands, and otherwise points along its way, but no further off than now.
    """
    square = math.pi * round(heading / math.pi)
    most = abs(heading - square)
    for k in range(STEPS):
        if k:
            stretch = max(1 - at_station(line[CURVATURE], station) * states[OFFSET, k], 0.5)
            travel = 0.5 * (states[SPEED, k - 1] + states[SPEED, k]) * step
            station += way * travel / stretch
            if travel > 0.1 * step:
                slope = way * (states[OFFSET, k] - states[OFFSET, k - 1]) / travel
                heading = square + min(max(slope, -most), most)
        x, y, tangent = to_car(line, station, states[OFFSET, k])
        states[X, k], states[Y, k], states[YAW, k] = x, y, tangent + heading
        states[STATION, k], states[HEADING, k] = station, heading


def begin_at(states: Floats2, x: float, y: float) -> None:
    """Far from the centre line road coordinates are not exact, so only the change is taken from them."""
    dx, dy = x - states[X, 0], y - states[Y, 0]
    for k in range(STEPS):
        states[X, k] += dx
        states[Y, k] += dy


def lay_arc(
    states: Floats2,
    step: float,
    line: Floats2,
    start: tuple[float, float, float, float],
    direction: float,
    curvature: Floats1,
    most_turn: float,
) -> None:
    """The poses that go with the speeds, from x, y, yaw and station, with a `curvature` for each step."""
    x, y, yaw, station = start
    turn = 0.0
    for k in range(STEPS):
        if k:
            travel = 0.5 * (states[SPEED, k - 1] + states[SPEED, k]) * step
            turned = min(max(turn + curvature[k] * travel, -most_turn), most_turn)
            x += travel * math.cos(direction + 0.5 * (turn + turned))
            y += travel * math.sin(direction + 0.5 * (turn + turned))
            turn = turned
        station, offset, tangent = to_road(line, x, y, station)
        states[X, k], states[Y, k], states[YAW, k] = x, y, yaw + turn
        states[STATION, k], states[OFFSET, k] = station, offset
        states[HEADING, k] = (yaw + turn - tangent + math.pi) % math.tau - math.pi
