"""How far a road user may stray from one of its futures: by its track's error, its style and its unrest."""

import math
from typing import Any, NamedTuple

import numpy as np

from handrail.behaviour.habits import INPUTS, KNOTS, START_INPUTS, START_SPEEDS, Habits
from handrail.models.kernel import Floats1, Floats2, Floats3
from handrail.reachability.vehicles import LIVELINESS, RESTLESS, UNREST_ACROSS, UNREST_ALONG, shortest_interval
from handrail.signals.arrays import STEP, STEPS, TIMES, Floats
from handrail.signals.behaviour import BehaviourEstimate, estimate_of
from handrail.signals.futures import SIGMA_ACROSS, SIGMA_ALONG, SPEED, YAW
from handrail.signals.scene import BICYCLE
from handrail.threat.assumptions import Assumptions

ONE_SIGMA = 0.683
UNREST = 3  # the row of `style_spreads` after those of the three behaviours
WALKING_UNREST = 0.4  # of that of a vehicle which has not been watched yet
CYCLING_UNREST = 0.3  # of the same; the behaviour stage does not watch cyclists
RARE = 0.07  # an intention that is this likely is no news


class Habit(NamedTuple):
    """What the behaviour stage believes of one road user."""

    normal: float
    aggressive: float
    drowsy: float
    to_left: float  # by how much each intention shortens the odds that it keeps to its side
    to_right: float
    turning: float
    unrest_along: float
    unrest_across: float


def style_spreads(habits: Habits) -> Floats:
    """From the reachable sets' own tables, for a steady vehicle: (along or across, behaviour, `TIMES`), in metres.

    A last row is for a unit of `BehaviourEstimate.unrest`.
    """
    steady = habits.travel[0, len(START_SPEEDS) // 2, np.abs(INPUTS[START_INPUTS]).argmin()]
    halves = (0.5 * np.diff(shortest_interval(one, ONE_SIGMA))[..., 0] for one in (steady, habits.deviation[0]))
    axes = zip(halves, (UNREST_ALONG, UNREST_ACROSS), strict=True)
    return np.array([[np.interp(TIMES, KNOTS, row) for row in (*half, unrest)] for half, unrest in axes])


def habit_of(behaviour: BehaviourEstimate, track: int, kind: int, prior: Floats1, power: float) -> Habit:
    """`prior` is as for `estimate_of`."""
    row, share = estimate_of(behaviour, track, prior), CYCLING_UNREST if kind == BICYCLE else 1.0
    left, right, turning = (row[4] + RARE) / (1.3 * RARE), (row[5] + RARE) / (1.3 * RARE), (row[6] + row[7]) / RARE + 1
    along, across = min(share * row[8], RESTLESS), share * row[9]
    return Habit(row[0], row[1], row[2], left**power, right**power, turning**power, along, across)


def fill_spread(
    states: Floats2, step: float, track: Any, habit: Habit, styles: Floats3, yields: bool, assumed: Assumptions
) -> None:
    """One who `yields` steers by the line, so the error of their present speed across it does not carry on."""
    cos = math.cos(states[YAW, 0]) ** 2
    place_along = cos * track.variance_x + (1 - cos) * track.variance_y
    place_across = track.variance_x + track.variance_y - place_along
    speed_along = cos * track.variance_vx + (1 - cos) * track.variance_vy
    speed_across = (track.variance_vx + track.variance_vy - speed_along) * (not yields)
    pace = WALKING_UNREST if track.walks else np.interp(states[SPEED, 0], LIVELINESS[0], LIVELINESS[1])
    restless, weaving = habit.unrest_along * pace, habit.unrest_across * (not track.walks)
    moving = along = across = 0.0
    for k in range(STEPS):
        if states[SPEED, k] > 0:  # the spread grows only while it moves
            moving += step * min(states[SPEED, k] / (3 * assumed.still_speed), 1.0) * (k > 0)
            at = min(round(moving / STEP), STEPS - 1)
            along = habit.normal * styles[0, 0, at] + habit.aggressive * styles[0, 1, at]
            along = (along + habit.drowsy * styles[0, 2, at]) ** 2 + speed_along * moving**2
            along += (restless * styles[0, UNREST, at]) ** 2
            across = habit.normal * styles[1, 0, at] + habit.aggressive * styles[1, 1, at]
            across = (across + habit.drowsy * styles[1, 2, at]) ** 2 + speed_across * min(moving, 1.0) ** 2
            across += (weaving * styles[1, UNREST, at]) ** 2
        states[SIGMA_ALONG, k] = assumed.spread * math.sqrt(place_along + along)
        states[SIGMA_ACROSS, k] = assumed.spread * math.sqrt(place_across + across)
