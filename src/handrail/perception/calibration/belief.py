"""One Kalman filter for the car's place in its lane and for every error that shows in it.

They share a filter because they share their evidence: a heading that the offset does not follow may be the camera's
yaw or the car's sideslip, and only a joint covariance keeps a long bend from being taken for the first.
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np

from handrail.config.calibration import CalibrationConfig
from handrail.models.kernel import Array, Floats1, kernel, record
from handrail.models.scalar import clamp, smoothing
from handrail.signals.arrays import Floats
from handrail.signals.calibration import CALIBRATED

# The fixed errors, in the order of `CALIBRATED`. The speed's scale is kept less one.
GYRO, STEER_ZERO, CAMERA_YAW, OBJECT_YAW, SPEED_SCALE, UNDERSTEER = range(6)
FIXED = slice(0, len(CALIBRATED))
# The pose, and the passing errors that must not be mistaken for fixed ones.
OFFSET, HEADING, SLIP, SOFTNESS, BEND_ERROR, BEND_SCALE, KNOCK, CAMBER = range(6, 14)
STATES = 14
LARGEST_RESIDUAL = 3.0  # standard deviations that one measurement can count as


class Quantity(NamedTuple):
    sensor: str  # as the diagnostic names it
    bound: float  # beyond it the sensor is faulty, and not merely out of calibration
    limit: float  # that the estimate never passes
    wander: float  # standard deviation of its change in an hour


QUANTITIES = (
    Quantity("the gyro's bias", math.radians(3), 0.15, 0.004),
    Quantity("the steering angle's zero", 0.02, 0.06, 0.0005),
    Quantity("the lane camera's yaw", math.radians(4), 0.2, 0.001),
    Quantity("the object sensor's yaw", math.radians(4), 0.2, 0.001),
    Quantity("the speed's scale", 0.1, 0.3, 0.003),
    Quantity("the steering's understeer", 0.012, 0.03, 0.0003),
)
_LIMITS = np.array([quantity.limit for quantity in QUANTITIES])
_UNKNOWN = np.array([getattr(CalibrationConfig(), f"{name}_sigma") for name in CALIBRATED]) ** 2

BELIEF = np.dtype(
    [
        ("mean", float, STATES),
        ("covariance", float, (STATES, STATES)),
        ("shared", float, STATES),  # room for the covariance of each state with one measurement
        ("wander", float, len(CALIBRATED)),  # each fixed error's variance grows by this much a second
        ("learns", bool),
    ],
    align=True,
)
Belief = Annotated[Any, Array(0, BELIEF)]


def first_belief(start: CalibrationConfig, wander: bool) -> Belief:
    """Without `wander` the fixed errors are taken to be constant, as over one log."""
    belief = record(BELIEF)
    belief["mean"][FIXED], belief["learns"] = [getattr(start, name) for name in CALIBRATED], start.learn
    belief["mean"][SPEED_SCALE] -= 1.0
    belief["wander"] = np.array([quantity.wander**2 / 3600 for quantity in QUANTITIES]) * (wander and start.learn)
    # What was learned on another day has had an hour's worth of wander since.
    given = np.array([getattr(start, f"{name}_sigma") for name in CALIBRATED]) ** 2
    variance = np.maximum(given, np.minimum(given + 3600 * belief["wander"], _UNKNOWN))
    belief["covariance"][FIXED, FIXED] = np.diag(variance * start.learn)
    return belief


def sigma_of(belief: Belief, state: int) -> float:
    return math.sqrt(max(belief["covariance"][state, state], 0.0))


def grow_older(belief: Belief, dt: float) -> None:
    """Unobserved, a fixed error becomes less sure, but never less than one that was never seen."""
    variances, fixed = belief["covariance"].reshape(-1)[:: STATES + 1][FIXED], belief["mean"][FIXED]
    variances += belief["wander"] * dt * (variances < _UNKNOWN)
    np.minimum(np.maximum(fixed, -_LIMITS), _LIMITS, out=fixed)


def begin(belief: Belief, state: int, value: float, sigma: float) -> None:
    belief["covariance"][state, :] = belief["covariance"][:, state] = 0.0
    belief["mean"][state], belief["covariance"][state, state] = value, sigma**2


def widen(belief: Belief, state: int, variance: float) -> None:
    if belief["learns"] or state >= OFFSET:
        belief["covariance"][state, state] += variance


def couple(belief: Belief, target: int, source: int, factor: float) -> None:
    """The error of one state gains a multiple of another's. The mean stays as it is."""
    covariance = belief["covariance"]
    for other in range(STATES):
        covariance[target, other] += factor * covariance[source, other]
    for other in range(STATES):
        covariance[other, target] += factor * covariance[other, source]


def shrink(belief: Belief, state: int, kept: float) -> None:
    belief["mean"][state] *= kept
    couple(belief, state, state, kept - 1)


@kernel
def fade(belief: Belief, state: int, kept: float, sigma: float) -> None:
    """One step of an error that passes, and whose usual size is `sigma`."""
    shrink(belief, state, kept)
    widen(belief, state, (1 - kept * kept) * sigma * sigma)


def transfer(belief: Belief, passing: int, fixed: int, share: float) -> None:
    """Take a share of a passing error for a fixed one. Their sum stays as it is."""
    belief["mean"][fixed] += share * belief["mean"][passing]
    couple(belief, fixed, passing, share)
    shrink(belief, passing, 1 - share)


def spread(belief: Belief, gradient: Floats) -> float:
    """The variance of a linear function of the states. Its covariance with each state is left in `shared`."""
    covariance, shared, total = belief["covariance"], belief["shared"], 0.0
    for row in range(STATES):
        shared[row] = 0.0
        for column in range(STATES):
            shared[row] += covariance[row, column] * gradient[column]
        total += gradient[row] * shared[row]
    return total


@kernel
def observe(belief: Belief, gradient: Floats1, residual: float, variance: float, learn: bool) -> float:
    """Returns the residual in standard deviations. Without `learn`, the fixed errors stay as they are (Schmidt)."""
    total, shared, covariance = spread(belief, gradient) + variance, belief["shared"], belief["covariance"]
    surprise = residual / math.sqrt(total)
    total *= max(abs(surprise) / LARGEST_RESIDUAL, 1.0)
    for row in range(STATES):
        gain, moves = shared[row] / total, learn or row >= OFFSET
        if moves:
            belief["mean"][row] += gain * residual
        for column in range(0 if moves else OFFSET, STATES):
            covariance[row, column] -= gain * shared[column]
    return surprise


def gradient_of(slopes: Mapping[int, float]) -> Floats:
    gradient = np.zeros(STATES)
    for state, slope in slopes.items():
        gradient[state] = slope
    return gradient


def leaning(lean: float, surprise: float, dt: float, time: float) -> tuple[float, bool]:
    """Notices when residuals keep one sign: then something has changed that the filter took to be known.

    `lean` is their mean over about this `time`. Returns the next, and whether it is too large.
    """
    gain = smoothing(dt, time)
    lean += gain * (clamp(surprise, -2.0, 2.0) - lean)
    if abs(lean) > min(4.5 * math.sqrt(0.5 * gain), 1.5):
        return 0.5 * lean, True
    return lean, False
