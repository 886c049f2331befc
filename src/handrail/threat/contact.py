"""The probability that a path of our car meets each road user, and how hard.

A future's errors last, so they are two numbers for the whole horizon: so many standard deviations along, and so many
across. At each step the pairs that mean contact form a rectangle, and the probability of a first contact is that of the
part which the step before did not cover.
"""

import math
from typing import NamedTuple

import numpy as np

from handrail.models.kernel import Floats2, kernel
from handrail.signals.arrays import STEPS, TIMES, Floats
from handrail.signals.futures import SIGMA_ACROSS, SIGMA_ALONG, SPEED, YAW, X, Y
from handrail.threat.own import speeds_under
from handrail.threat.prospect import Prospect
from handrail.threat.ways import retimed

# The rows of an outcome, each with a column for each track: the probability of contact; of contact while our car still
# moves; of contact within the usual horizon; of an overlap now; and the expected harm and time, both times
# the first probability.
ANY, MOVING, SOON, NOW, HARM, TIME = range(6)
OUTCOMES = 6

HARMFUL_SPEED = 4.0  # m/s; a contact does 1 of harm, and its energy as much again at this speed
STANDSTILL = 0.2  # m/s
LOGISTIC = 1.702  # the logistic curve with this slope is within 0.01 of the normal distribution, with longer tails
_FAR = 4.5  # standard deviations, beyond which nothing counts
_SWEEP = 0.3  # m; a longer diagonal move is split, or the rectangle round it would cover too much
_CERTAIN = 0.999
_SOON = float(TIMES[-1])


def below(deviations: float) -> float:
    """The probability of less than so many standard deviations."""
    return 0.0 if deviations < -_FAR else 1.0 if deviations > _FAR else 1 / (1 + math.exp(-LOGISTIC * deviations))


class Pose(NamedTuple):
    """A body at one step. The variances are along and across it."""

    x: float
    y: float
    cos: float
    sin: float
    half_length: float
    half_width: float
    variance_along: float
    variance_across: float


class Axis(NamedTuple):
    """Along one axis of a body: how far off the other's centre is, how near it may come, and the error of that."""

    apart: float
    reach: float
    sigma: float


View = tuple[Axis, Axis]
Rectangle = tuple[float, float, float, float]  # its back, front, right and left, as probabilities
_NOTHING = 0.0, 0.0, 0.0, 0.0


def view_from(one: Pose, other: Pose, way: float) -> View:
    """`way` is -1 where `one` is not our car, so that distances always lead from our car to the other."""
    dx, dy = way * (other.x - one.x), way * (other.y - one.y)
    cos, sin = abs(one.cos * other.cos + one.sin * other.sin), abs(one.cos * other.sin - one.sin * other.cos)
    along = one.variance_along + cos**2 * other.variance_along + sin**2 * other.variance_across
    across = one.variance_across + sin**2 * other.variance_along + cos**2 * other.variance_across
    length = one.half_length + cos * other.half_length + sin * other.half_width
    width = one.half_width + sin * other.half_length + cos * other.half_width
    return (
        Axis(dx * one.cos + dy * one.sin, length, math.sqrt(along + 1e-4)),
        Axis(dy * one.cos - dx * one.sin, width, math.sqrt(across + 1e-4)),
    )


def span(before: Axis, after: Axis, start: float, end: float, margin: float) -> tuple[float, float]:
    """The errors along one axis that mean contact in a part of a step, in standard deviations."""
    low, high = math.inf, -math.inf
    for share in (start, end):
        apart = before.apart + share * (after.apart - before.apart)
        reach = before.reach + share * (after.reach - before.reach) + margin
        sigma = before.sigma + share * (after.sigma - before.sigma)
        low, high = min(low, (apart - reach) / sigma), max(high, (apart + reach) / sigma)
    return low, high


def newly_covered(before: View, after: View, covered: Rectangle, margin: float) -> tuple[float, Rectangle]:
    """The probability of a first contact in one step, beside what the step before `covered`; and what this one does."""
    moved = min(abs(after[0].apart - before[0].apart), abs(after[1].apart - before[1].apart))
    parts, gained = min(int(moved / _SWEEP) + 1, 12), 0.0
    for part in range(parts):
        back, front = span(before[0], after[0], part / parts, (part + 1) / parts, margin)
        right, left = span(before[1], after[1], part / parts, (part + 1) / parts, margin)
        if max(back, right) > _FAR or min(front, left) < -_FAR:
            covered = _NOTHING
            continue
        back, front, right, left = below(back), below(front), below(right), below(left)
        shared = max(min(front, covered[1]) - max(back, covered[0]), 0.0)
        gained += (front - back) * (left - right) - shared * max(min(left, covered[3]) - max(right, covered[2]), 0.0)
        covered = back, front, right, left
    return gained, covered


def meet(outcome: Floats2, path: Floats2, share: float, prospect: Prospect, margin: float, sharpen: float) -> None:
    """Adds `share` of this path's outcome. A box's corner is no contact unless both bodies' axes say so.

    `margin` goes round our car, but never takes up more than half of the gap that there is now. `sharpen` scales the
    spread across: by the time that a later swerve begins, more is known of which way it must go.
    """
    own, futures, sizes = prospect.own, prospect.futures, prospect.sizes
    step, states, facing = futures.step, futures.states, np.empty((2, STEPS))
    for k in range(STEPS):
        facing[0, k], facing[1, k] = math.cos(path[YAW, k]), math.sin(path[YAW, k])

    def views(index: int, k: int) -> tuple[View, View]:
        """From our car's axes, and from the other's."""
        cos, sin, row, yaw = facing[0, k], facing[1, k], futures.row[index], states[index, YAW, k]
        x, y = path[X, k] + own.centre * cos, path[Y, k] + own.centre * sin
        across = path[SIGMA_ACROSS, k] ** 2 + (sharpen * futures.doubt[index]) ** 2
        ours = Pose(x, y, cos, sin, own.half_length, own.half_width, path[SIGMA_ALONG, k] ** 2, across)
        x, y, length, width = states[index, X, k], states[index, Y, k], 0.5 * sizes[0, row], 0.5 * sizes[1, row]
        along, across = states[index, SIGMA_ALONG, k] ** 2, (sharpen * states[index, SIGMA_ACROSS, k]) ** 2
        theirs = Pose(x, y, math.cos(yaw), math.sin(yaw), length, width, along, across)
        return view_from(ours, theirs, 1.0), view_from(theirs, ours, -1.0)

    def clear_by_far(index: int, k: int, radius: float) -> bool:
        """On one and the same side of our car, at both ends of step `k`."""
        across = radius + _FAR * (states[index, SIGMA_ACROSS, k] + path[SIGMA_ACROSS, k])
        along = (
            across + own.half_length + abs(own.centre) + _FAR * (states[index, SIGMA_ALONG, k] + path[SIGMA_ALONG, k])
        )
        askew = (states[index, YAW, k] - path[YAW, k]) / math.pi
        across += own.half_width + _FAR * states[index, SIGMA_ALONG, k] * min(
            math.pi * abs(askew - np.rint(askew)), 1.0
        )
        ahead = aside = 0
        for at in (k - 1, k):
            dx, dy = states[index, X, at] - path[X, at], states[index, Y, at] - path[Y, at]
            x, y = dx * facing[0, at] + dy * facing[1, at], dy * facing[0, at] - dx * facing[1, at]
            ahead, aside = ahead + (x > along) - (x < -along), aside + (y > across) - (y < -across)
        return abs(ahead) == 2 or abs(aside) == 2

    for index in range(len(futures.row)):
        if futures.weight[index] < 1e-3:
            continue
        row, weight = futures.row[index], share * futures.weight[index]
        radius = 0.5 * math.hypot(sizes[0, row], sizes[1, row]) + margin + _FAR * futures.doubt[index]
        before, viewed = views(index, 0), 0
        along, across = before[0]
        kept = min(margin, 0.5 * max(abs(along.apart) - along.reach, abs(across.apart) - across.reach, 0.0))
        # What overlaps us already is an error of the sensor's, or past helping.
        by_ours, ours_covered = newly_covered(before[0], before[0], _NOTHING, kept)
        by_theirs, theirs_covered = newly_covered(before[1], before[1], _NOTHING, kept)
        apart = 1 - min(by_ours, by_theirs)
        outcome[NOW, row] += (1 - apart) * weight
        ours = theirs = total = 0.0
        for k in range(1, STEPS):
            if clear_by_far(index, k, radius):
                ours_covered = theirs_covered = _NOTHING
                continue
            before, after = before if viewed == k - 1 else views(index, k - 1), views(index, k)
            by_ours, ours_covered = newly_covered(before[0], after[0], ours_covered, kept)
            by_theirs, theirs_covered = newly_covered(before[1], after[1], theirs_covered, kept)
            ours, theirs, before, viewed = ours + by_ours, theirs + by_theirs, after, k
            gained = min(min(ours, theirs) / max(apart, 0.5), 1.0) - total
            if gained > 0:
                total, gained = total + gained, gained * weight
                dx = states[index, X, k] - states[index, X, k - 1] - path[X, k] + path[X, k - 1]
                dy = states[index, Y, k] - states[index, Y, k - 1] - path[Y, k] + path[Y, k - 1]
                outcome[ANY, row] += gained
                outcome[MOVING, row] += gained * (path[SPEED, k - 1] > STANDSTILL)
                outcome[SOON, row] += gained * ((k - 1) * step < _SOON)
                outcome[HARM, row] += gained * (1 + (dx**2 + dy**2) / (step * HARMFUL_SPEED) ** 2)
                outcome[TIME, row] += gained * (k - 1) * step
            if total > _CERTAIN:
                break


@kernel
def under_braking(prospect: Prospect, brake: float, wait: float, margin: float) -> tuple[Floats, Floats]:
    """The outcome, and our likeliest path, if Handrail brakes so after `wait` and leaves the wheel alone."""
    ways, weights, step = prospect.ways.states, prospect.ways.weight, prospect.ways.step
    outcome, likeliest = np.zeros((OUTCOMES, prospect.sizes.shape[1])), weights.argmax()
    speeds = speeds_under(prospect.own, prospect.line, step, brake, wait)
    course, alike = retimed(ways[likeliest], speeds, step), abs(ways[0, Y, -1] - ways[-1, Y, -1]) < 0.1
    for index in range(len(ways) * (len(prospect.futures.row) > 0)):
        if index == likeliest or not alike:
            path = course if index == likeliest else retimed(ways[index], speeds, step)
            meet(outcome, path, 1.0 if alike else weights[index], prospect, margin, 1.0)
    return outcome, course
