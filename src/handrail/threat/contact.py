"""The probability that a path of our car meets each road user, and how hard.

A future's errors last, so they are two numbers for the whole horizon: so many standard deviations along, and so many
across. At each step the pairs that mean contact form a rectangle, and the probability of a first contact is that of the
part which the step before did not cover.
"""

import math

import numpy as np

from handrail.models.kernel import Floats1, Floats2, Floats3, Ints1, kernel
from handrail.signals.arrays import STEPS, TIMES, Floats
from handrail.signals.futures import SIGMA_ACROSS, SIGMA_ALONG, SPEED, YAW, X, Y
from handrail.threat.own import Own, speeds_under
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
_SOON = float(TIMES[-1])


def below(deviations: float) -> float:
    """The probability of less than so many standard deviations."""
    return 0.0 if deviations < -_FAR else 1.0 if deviations > _FAR else 1 / (1 + math.exp(-LOGISTIC * deviations))


def view_from(
    views: Floats3,
    k: int,
    path: Floats2,
    facing: Floats2,
    future: Floats2,
    size: tuple[float, float],
    doubt: float,
    own: Own,
    sharpen: float,
) -> None:
    """At step `k`, for our axes and for its own, along and across: the distance, the reach, and the deviation."""
    ours = facing[0, k], facing[1, k]
    theirs = math.cos(future[YAW, k]), math.sin(future[YAW, k])
    dx, dy = future[X, k] - path[X, k] - own.centre * ours[0], future[Y, k] - path[Y, k] - own.centre * ours[1]
    cos, sin = abs(ours[0] * theirs[0] + ours[1] * theirs[1]), abs(ours[0] * theirs[1] - ours[1] * theirs[0])
    halves = (own.half_length, own.half_width), size
    variances = (
        (path[SIGMA_ALONG, k] ** 2, path[SIGMA_ACROSS, k] ** 2 + (sharpen * doubt) ** 2),
        (future[SIGMA_ALONG, k] ** 2, (sharpen * future[SIGMA_ACROSS, k]) ** 2),
    )
    for frame in range(2):
        x, y = theirs if frame else ours
        half, other_half, variance, other = halves[frame], halves[1 - frame], variances[frame], variances[1 - frame]
        view = views[frame, k % 2]
        view[0], view[1] = dx * x + dy * y, dy * x - dx * y
        view[2] = half[0] + cos * other_half[0] + sin * other_half[1]
        view[3] = half[1] + sin * other_half[0] + cos * other_half[1]
        view[4] = math.sqrt(variance[0] + cos**2 * other[0] + sin**2 * other[1] + 1e-4)
        view[5] = math.sqrt(variance[1] + sin**2 * other[0] + cos**2 * other[1] + 1e-4)


def span(before: Floats1, after: Floats1, axis: int, start: float, end: float, margin: float) -> tuple[float, float]:
    """The errors along one axis that mean contact in a part of a step, in standard deviations."""
    low, high = math.inf, -math.inf
    for share in (start, end):
        apart = before[axis] + share * (after[axis] - before[axis])
        reach = before[axis + 2] + share * (after[axis + 2] - before[axis + 2]) + margin
        sigma = before[axis + 4] + share * (after[axis + 4] - before[axis + 4])
        low, high = min(low, (apart - reach) / sigma), max(high, (apart + reach) / sigma)
    return low, high


def newly_covered(before: Floats1, after: Floats1, covered: Floats1, margin: float) -> float:
    """The probability of a first contact in one step. `covered` is the last rectangle, as probabilities."""
    parts = min(int(min(abs(after[0] - before[0]), abs(after[1] - before[1])) / _SWEEP) + 1, 12)
    gained = 0.0
    for part in range(parts):
        back, front = span(before, after, 0, part / parts, (part + 1) / parts, margin)
        right, left = span(before, after, 1, part / parts, (part + 1) / parts, margin)
        if max(back, right) > _FAR or min(front, left) < -_FAR:
            covered[:] = 0.0
            continue
        back, front, right, left = below(back), below(front), below(right), below(left)
        shared = max(min(front, covered[1]) - max(back, covered[0]), 0.0)
        gained += (front - back) * (left - right) - shared * max(min(left, covered[3]) - max(right, covered[2]), 0.0)
        covered[0], covered[1], covered[2], covered[3] = back, front, right, left
    return gained


def out_of_reach(path: Floats2, facing: Floats2, future: Floats2, k: int, along: float, across: float) -> bool:
    """Whether it is clear by far, on one and the same side of our car, at both ends of step `k`."""
    slack = _FAR * (future[SIGMA_ACROSS, k] + path[SIGMA_ACROSS, k])
    along, across = along + slack + _FAR * (future[SIGMA_ALONG, k] + path[SIGMA_ALONG, k]), across + slack
    across += _FAR * future[SIGMA_ALONG, k] * min(abs((future[YAW, k] - path[YAW, k] + 1.57) % math.pi - 1.57), 1.0)
    ahead = aside = 0
    for at in (k - 1, k):
        dx, dy = future[X, at] - path[X, at], future[Y, at] - path[Y, at]
        x, y = dx * facing[0, at] + dy * facing[1, at], dy * facing[0, at] - dx * facing[1, at]
        ahead, aside = ahead + (x > along) - (x < -along), aside + (y > across) - (y < -across)
    return abs(ahead) == 2 or abs(aside) == 2


def meet(
    outcome: Floats2,
    path: Floats2,
    share: float,
    step: float,
    futures: tuple[Ints1, Floats1, Floats1, Floats3],
    sizes: Floats2,
    own: Own,
    margin: float,
    sharpen: float,
) -> None:
    """Adds `share` of this path's outcome. A box's corner is no contact unless both bodies' axes say so.

    `margin` goes round our car, but never takes up more than half of the gap that there is now. `sharpen` scales the
    spread across: by the time that a later swerve begins, more is known of which way it must go.
    """
    rows, weights, doubts, states = futures
    facing, views, covered = np.empty((2, STEPS)), np.empty((2, 2, 6)), np.empty((2, 4))
    for k in range(STEPS):
        facing[0, k], facing[1, k] = math.cos(path[YAW, k]), math.sin(path[YAW, k])
    for index in range(len(rows)):
        row, future, doubt = rows[index], states[index], doubts[index]
        if weights[index] < 1e-3:
            continue
        size = 0.5 * sizes[0, row], 0.5 * sizes[1, row]
        radius = math.hypot(size[0], size[1]) + margin + _FAR * doubt
        along, across = radius + own.half_length + abs(own.centre), radius + own.half_width
        view_from(views, 0, path, facing, future, size, doubt, own, sharpen)
        now = views[0, 0]
        kept = min(margin, 0.5 * max(abs(now[0]) - now[2], abs(now[1]) - now[3], 0.0))
        covered[:] = 0.0
        # What overlaps us already is an error of the sensor's, or past helping.
        apart = 1 - min(
            newly_covered(now, now, covered[0], kept), newly_covered(views[1, 0], views[1, 0], covered[1], kept)
        )
        outcome[NOW, row] += (1 - apart) * share * weights[index]
        ours = theirs = total = 0.0
        viewed = 0
        for k in range(1, STEPS):
            if out_of_reach(path, facing, future, k, along, across):
                covered[:] = 0.0
                continue
            for at in range(max(k - 1, viewed + 1), k + 1):
                view_from(views, at, path, facing, future, size, doubt, own, sharpen)
            viewed = k
            ours += newly_covered(views[0, 1 - k % 2], views[0, k % 2], covered[0], kept)
            theirs += newly_covered(views[1, 1 - k % 2], views[1, k % 2], covered[1], kept)
            gained = min(min(ours, theirs) / max(apart, 0.5), 1.0) - total
            if gained > 0:
                total, gained = total + gained, gained * share * weights[index]
                dx = future[X, k] - future[X, k - 1] - path[X, k] + path[X, k - 1]
                dy = future[Y, k] - future[Y, k - 1] - path[Y, k] + path[Y, k - 1]
                outcome[ANY, row] += gained
                outcome[MOVING, row] += gained * (path[SPEED, k - 1] > STANDSTILL)
                outcome[SOON, row] += gained * ((k - 1) * step < _SOON)
                outcome[HARM, row] += gained * (1 + (dx**2 + dy**2) / (step * HARMFUL_SPEED) ** 2)
                outcome[TIME, row] += gained * (k - 1) * step
            if total > 0.999:
                break


@kernel
def under_braking(
    ways: Floats3,
    way_weights: Floats1,
    line: Floats2,
    step: float,
    rows: Ints1,
    weights: Floats1,
    doubts: Floats1,
    states: Floats3,
    sizes: Floats2,
    own: Own,
    brake: float,
    wait: float,
    margin: float,
) -> tuple[Floats, Floats]:
    """The outcome if the steering is left to the driver, and our path on the likeliest way."""
    outcome, speeds = np.zeros((OUTCOMES, sizes.shape[1])), speeds_under(own, line, step, brake, wait)
    likeliest = way_weights.argmax()
    course = retimed(ways[likeliest], speeds, step)
    for index in range(len(ways) * (len(rows) > 0)):
        alike = abs(ways[0, Y, -1] - ways[-1, Y, -1]) < 0.1
        if index == likeliest or not alike:
            path = course if index == likeliest else retimed(ways[index], speeds, step)
            share = 1.0 if alike else way_weights[index]
            meet(outcome, path, share, step, (rows, weights, doubts, states), sizes, own, margin, 1.0)
    return outcome, course
