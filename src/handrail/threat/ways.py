"""Where the driver may take our car. A way is a shape: a car that slows down covers the same one, later."""

import math
from typing import NamedTuple

import numpy as np

from handrail.models.kernel import Floats1, Floats2, kernel
from handrail.models.road_frame import CURVATURE, at_station
from handrail.signals.arrays import STEP, STEPS, Floats
from handrail.signals.futures import HEADING, OFFSET, SIGMA_ACROSS, SIGMA_ALONG, SPEED, STATES, STATION, YAW, X, Y
from handrail.threat.assumptions import Assumptions
from handrail.threat.moves import QUARTER, lay_along_road, lay_arc, odds_against, room_to_line, to_next_centre
from handrail.threat.own import Own

SLOWEST = 3.0  # m/s at which a way is laid out
TRAVEL_ERROR = 0.02  # of the distance covered
_NEARLY_SQUARE = 0.499 * math.pi  # as a heading, it lets the body point anywhere ahead


class Hands(NamedTuple):
    """What the driver is doing with the wheel."""

    across: float  # m/s across the lane
    sideways: float  # m/s2 across it that the driver's own angle gives
    curvature: float  # 1/m of the car's path
    per_angle: float  # 1/m for each rad of the wheels
    turns_off: float  # 1 where the car goes by its wheels and not by the road
    settling: float  # s in which this driver takes a drift out
    keeping: float  # the odds that they keep the lane, if that takes no effort


def lay_own(states: Floats2, step: float, line: Floats2, own: Own) -> None:
    """The poses that go with the speeds and offsets. The body points where the tyres' slip has it."""
    lay_along_road(states, step, line, 0.0, own.way, _NEARLY_SQUARE)
    for k in range(STEPS):
        tangent = states[YAW, k] - states[HEADING, k]
        if k == 0 or states[SPEED, k] + states[SPEED, k - 1] <= 0.2:
            states[HEADING, k] = states[HEADING, k - 1] if k else own.heading
        else:
            states[HEADING, k] -= own.sideslip * at_station(line[CURVATURE], states[STATION, k])
        states[YAW, k] = tangent + states[HEADING, k]


def change_at(wheel_change: Floats1, time: float) -> float:
    return wheel_change[min(round(time / STEP), len(wheel_change) - 1)]


def by_the_wheels(states: Floats2, step: float, line: Floats2, hands: Hands, wheel_change: Floats1, own: Own) -> None:
    curvature = np.empty(STEPS)
    for k in range(STEPS):
        curvature[k] = own.way * (hands.curvature + hands.per_angle * change_at(wheel_change, k * step))
    direction = hands.curvature * own.sideslip + (math.pi if own.way < 0 else 0.0)
    lay_arc(states, step, line, (0.0, 0.0, 0.0, 0.0), direction, curvature, QUARTER)


def in_the_lane(
    ways: Floats, step: float, line: Floats2, hands: Hands, wheel_change: Floats1, own: Own, assumed: Assumptions
) -> tuple[float, float]:
    """Fills the offsets of a move that goes on, and of one that the driver ends.

    Gives the odds of the second, and when the first would leave the road if nothing kept it on.
    """
    across, offset, here = hands.across, own.offset, at_station(line[CURVATURE], 0.0)
    for k in range(STEPS):
        ways[0, OFFSET, k], time = offset, (k + 0.5) * step
        # Of the wheel's predicted change, what the road ahead calls for moves the car nowhere.
        change = hands.per_angle * change_at(wheel_change, time)
        beyond = change - at_station(line[CURVATURE], own.speed * time) + here
        change = own.speed**2 * min(max(beyond, min(change, 0.0)), max(change, 0.0))
        gained = (hands.sideways + change) * math.exp(-time / assumed.wheel_hold) * step
        offset, across = offset + (across + 0.5 * gained) * step, across + gained
    side = math.copysign(1.0, across)
    edge, departure = (own.left if side > 0 else own.right) - own.half_width, math.inf
    end = min(side * own.offset + to_next_centre(side * own.offset, own.width), edge)
    # Whatever the intention, this much sideways speed takes some way to stop.
    end = max(end, side * own.offset + max(side * hands.across, 0.0) ** 2 / (4 * assumed.steering_scale))
    room = room_to_line(side * own.offset, own.half_width, own.width) + assumed.overstep
    to_go = min(abs(across) * hands.settling, max(room, 0.0))
    for k in range(STEPS):
        outward = side * ways[0, OFFSET, k]
        if outward > edge + assumed.overstep and edge < own.width:
            departure = min(departure, k * step)
        ways[0, OFFSET, k] = side * min(outward, end)
        ways[1, OFFSET, k] = own.offset + side * to_go * math.tanh((outward - side * own.offset) / (to_go + 1e-6))
    effort = 0.5 * across**2 / max(room, 1e-3)
    return odds_against(hands.keeping, effort, assumed.steering_scale, assumed.stubborn), departure


@kernel
def predict_ways(
    line: Floats2,
    step: float,
    hands: Hands,
    wheel_change: Floats1,
    wheel_sigma: Floats1,
    own: Own,
    assumed: Assumptions,
) -> tuple[Floats, Floats, float]:
    """The weights and states of one or two ways, the likelier first; and as `in_the_lane`, the time of a departure."""
    count = 2 if own.seen and not hands.turns_off else 1
    weights, ways, departure = np.ones(count), np.zeros((count, STATES, STEPS)), math.inf
    ways[:, SPEED] = max(own.speed + max(own.asked, 0.0) * assumed.pedal_hold, SLOWEST)
    if hands.turns_off:
        by_the_wheels(ways[0], step, line, hands, wheel_change, own)
    elif own.seen:
        pace = ways[0, SPEED, 0] / max(own.speed, 0.1)
        odds, departure = in_the_lane(ways, step * pace, line, hands, wheel_change, own, assumed)
        weights[0], weights[1] = 1 / (1 + odds), odds / (1 + odds)
    for way in ways:
        if not hands.turns_off:
            lay_own(way, step, line, own)
        strays = 0.0
        for k in range(STEPS):
            time, travel = k * step, k * step * way[SPEED, 0]
            if time < 1.0:  # the driver model's spread, until the driver would have answered it
                strays = hands.per_angle * change_at(wheel_sigma, time) * (own.speed * time) ** 2 / 6
            moved = assumed.move_error * abs(way[Y, k] if hands.turns_off else way[OFFSET, k] - own.offset)
            wander = assumed.wander * min(travel / max(own.speed, 4 * SLOWEST), 1.0)
            way[SIGMA_ACROSS, k] = assumed.spread * math.sqrt(max(wander, strays) ** 2 + moved**2)
            way[SIGMA_ALONG, k] = assumed.spread * TRAVEL_ERROR * travel
    return weights, ways, departure


def retimed(way: Floats2, speeds: Floats1, step: float) -> Floats2:
    """A way at other speeds. Beyond its end it goes straight on."""
    states, travel = np.empty((STATES, STEPS)), 0.0
    for k in range(STEPS):
        travel += 0.5 * (speeds[k - 1] + speeds[k]) * step * (k > 0)
        place = travel / (way[SPEED, 0] * step)
        index = min(int(place), STEPS - 2)
        for row in range(STATES):
            share = place - index if row in (X, Y, STATION) else min(place - index, 1.0)
            states[row, k] = way[row, index] + share * (way[row, index + 1] - way[row, index])
        states[SPEED, k] = speeds[k]
    return states
