"""The futures in short, on the usual times: for each road user the path on which it keeps on, and a box."""

import math

import numpy as np

from handrail.models.kernel import Floats2, kernel
from handrail.reachability.spread import deviations
from handrail.reachability.threats import DISCOUNT, NEGLIGIBLE
from handrail.signals.arrays import STEP, STEPS, Floats, Ints
from handrail.signals.futures import (
    HEADING,
    KEEPS_ON,
    OFFSET,
    SIGMA_ACROSS,
    SIGMA_ALONG,
    SPEED,
    STATES,
    STATION,
    YAW,
    Futures,
    X,
    Y,
)
from handrail.signals.occupancy import Occupancy
from handrail.signals.scene import Tracks
from handrail.signals.threat import Forecast, Paths
from handrail.threat.contact import ANY, NOW, SOON, TIME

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
def _in_short(
    futures: Futures, tracks: Tracks, outcome: Floats2, course: Floats2, probability: float
) -> tuple[Ints, Ints, Floats, Floats, Floats, Floats]:
    """The tracks' rows and ids; their states, boxes and figures, with the kind of value first; and our own course."""
    step, count = futures.step, len(futures.row)
    firsts = [index for index in range(count) if futures.manner[index] == KEEPS_ON]
    rows, ids, figures = np.empty(len(firsts), np.int64), np.empty(len(firsts), np.int64), np.empty((3, len(firsts)))
    paths, boxes = np.empty((STATES, len(firsts), STEPS)), np.empty((4, len(firsts), STEPS))
    ours, other = np.empty((STATES, 1, STEPS)), np.empty((STATES, STEPS))
    on_usual_times(course, step, ours[:, 0])
    reach = deviations(math.sqrt(probability))  # on each axis
    for at, first in enumerate(firsts):
        row, path, box = futures.row[first], paths[:, at], boxes[:, at]
        rows[at], ids[at], time = row, tracks.id[row], outcome[TIME, row] / max(outcome[ANY, row], 1e-9)
        meets = outcome[ANY, row] > MEASURED and time < (STEPS - 1.5) * STEP and tracks.existence[row] >= 0.5
        figures[0, at], figures[1, at] = STEP * round(time / STEP) if meets else math.inf, outcome[NOW, row]
        figures[2, at] = (outcome[SOON, row] > NEGLIGIBLE) * outcome[SOON, row] * DISCOUNT**time
        on_usual_times(futures.states[first], step, path)
        for k in range(STEPS):
            box[BOX_X, k], box[HALF_ALONG, k] = path[X, k], reach * path[SIGMA_ALONG, k]
            box[BOX_Y, k], box[HALF_ACROSS, k] = path[Y, k], reach * path[SIGMA_ACROSS, k]
        for index in range(first + 1, firsts[at + 1] if at + 1 < len(firsts) else count):
            if futures.weight[index] > 1 - probability:
                on_usual_times(futures.states[index], step, other)
                widen(box, path, other)
    return rows, ids, paths, boxes, figures, ours


def in_short(
    futures: Futures, tracks: Tracks, outcome: Floats, course: Floats, probability: float
) -> tuple[Paths, Forecast, Occupancy]:
    """`outcome` and `course` are ours if the driver is left alone. The first result is that course.

    Each box holds its object with this `probability`.
    """
    rows, ids, states, boxes, figures, ours = _in_short(futures, tracks, outcome, course, probability)
    paths = _paths(states)
    box = boxes[BOX_X], boxes[BOX_Y], paths.yaw, boxes[HALF_ALONG], boxes[HALF_ACROSS]
    occupancy = Occupancy(probability, ids, *box, figures[1], figures[2])
    return _paths(ours), Forecast(rows, paths, states[SIGMA_ACROSS], figures[0]), occupancy


def _paths(states: Floats) -> Paths:
    return Paths(states[X], states[Y], states[YAW], states[SPEED], states[STATION], states[OFFSET], states[HEADING])
