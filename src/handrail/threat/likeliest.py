"""The futures in short, on the usual times: for each road user the path on which it keeps on, and a box."""

import math

import numpy as np

from handrail.models.kernel import Floats1, Floats2, Floats3, Ints1, kernel
from handrail.signals.arrays import STEP, STEPS, Floats, Ints
from handrail.signals.futures import KEEPS_ON, SIGMA_ACROSS, SIGMA_ALONG, STATES, YAW, X, Y
from handrail.threat.contact import ANY, TIME

PROBABILITY = 0.9  # that a box holds its object
DEVIATIONS = 2.0  # of a logistic spread, on each axis, for that probability
MEASURED = 1 / 3  # the probability from which a contact gets a time
BOX_X, BOX_Y, HALF_ALONG, HALF_ACROSS = range(4)


def on_usual_times(states: Floats2, step: float, usual: Floats2) -> None:
    for k in range(STEPS):
        index = min(int(k * STEP / step + 1e-9), STEPS - 2)
        share = k * STEP / step - index
        for row in range(STATES):
            usual[row, k] = states[row, index] + share * (states[row, index + 1] - states[row, index])


def widen(box: Floats2, chosen: Floats2, other: Floats2) -> None:
    """So that the box, which lies along `chosen`, also holds the middle of another future."""
    for k in range(STEPS):
        cos, sin = math.cos(chosen[YAW, k]), math.sin(chosen[YAW, k])
        for half, x, y in ((HALF_ALONG, cos, sin), (HALF_ACROSS, -sin, cos)):
            apart = (other[X, k] - box[BOX_X, k]) * x + (other[Y, k] - box[BOX_Y, k]) * y
            grown = 0.5 * max(abs(apart) - box[half, k], 0.0)
            box[half, k] += grown
            box[BOX_X, k] += math.copysign(grown, apart) * x
            box[BOX_Y, k] += math.copysign(grown, apart) * y


@kernel
def in_short(
    step: float, rows: Ints1, manners: Ints1, weights: Floats1, states: Floats3, outcome: Floats2, course: Floats2
) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    """The tracks' rows, their states, boxes and times of contact; and our own course."""
    firsts = [index for index in range(len(rows)) if manners[index] == KEEPS_ON]
    tracks, contact = np.empty(len(firsts), np.int64), np.full(len(firsts), math.inf)
    paths, boxes, other = (
        np.empty((len(firsts), STATES, STEPS)),
        np.empty((len(firsts), 4, STEPS)),
        np.empty_like(course),
    )
    for at, first in enumerate(firsts):
        row, end = rows[first], firsts[at + 1] if at + 1 < len(firsts) else len(rows)
        tracks[at] = row
        time = outcome[TIME, row] / max(outcome[ANY, row], 1e-9)
        if outcome[ANY, row] > MEASURED and time < (STEPS - 1.5) * STEP:
            contact[at] = STEP * round(time / STEP)
        on_usual_times(states[first], step, paths[at])
        for k in range(STEPS):
            boxes[at, BOX_X, k], boxes[at, BOX_Y, k] = paths[at, X, k], paths[at, Y, k]
            boxes[at, HALF_ALONG, k] = DEVIATIONS * paths[at, SIGMA_ALONG, k]
            boxes[at, HALF_ACROSS, k] = DEVIATIONS * paths[at, SIGMA_ACROSS, k]
        for index in range(first + 1, end):
            if weights[index] > 1 - PROBABILITY:
                on_usual_times(states[index], step, other)
                widen(boxes[at], paths[at], other)
    ours = np.empty((1, STATES, STEPS))
    on_usual_times(course, step, ours[0])
    return tracks, paths, boxes, contact, ours
