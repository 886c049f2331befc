"""What the driver will do with the wheel in the next second: one linear model for each horizon, learned by RLS.

Angles are counted in the lateral acceleration that they give, so that one set of weights serves every speed and car.
The horizons share their regressors, and therefore one covariance.
"""

import math

import numpy as np

from handrail.config import Config
from handrail.driver_model.preview import Matrix, Vector
from handrail.driver_model.wheel_prior import SPREAD, WEIGHTS
from handrail.frame import TurnSignal
from handrail.models.kernel import Floats1, Floats2, kernel, warm
from handrail.models.road_frame import at_station
from handrail.models.scalar import clamp
from handrail.models.single_track import steer_per_curvature
from handrail.signals.arrays import STEP, Floats
from handrail.signals.driver import WHEEL_STEPS
from handrail.signals.scene import Scene

MIN_LEARNING_SPEED = 5.0  # m/s; slower steering is manoeuvring
SLOW = 7.0  # m/s; below it, the real drives' angles no longer grow as 1/v²
MAX_GAP = 0.35  # s between frames; after a longer one the wheel's past is unknown
STILL_WHEEL = 0.0003  # rad at the road wheels: a quarter of a degree at the steering wheel
STILL_TIMES = (0.5, 1.0)  # s of a still wheel, over which the prediction fades to holding it
MEMORIES = (0.1, 0.5, 2.0)  # s, the time constants of the wheel's memory
DELAY = 0.3  # s by which a driver's answer lags the car's drift
ACTIVITY_TIME = 1.0  # s over which the wheel's liveliness is judged
PREVIEW = 1.0  # s
# The regressors: the wheel less its three memories; without a lane, the turn; with one, the turn that the lane lacks
# here, the change of its bend ahead (all m/s2), and the drift across it now and `DELAY` ago (m/s).
LIMITS = np.array([0.4, 1.5, 3.0, 4.0, 1.5, 1.5, 1.0, 1.0])
WEIGHT_DEVIATIONS = np.array([1.5, 0.5, 0.2, 0.1, 0.3, 0.3, 0.2, 0.2])  # of the prior, from driver to driver
REGRESSORS = len(LIMITS)
MAX_CHANGE = 2.5  # m/s2 in a second; about 99 % of the real changes are smaller
OVERLAP = 10.0  # samples that share one second's error, and so count as one
MAX_SURPRISE = 3.0  # standard deviations
SCALE_LIMITS = (0.5, 2.0)  # of this driver's spread against the prior's
SCALE_TIME = 10.0  # s
USUAL_SURPRISE = 0.6  # mean size of the errors, in standard deviations, on the drives that the prior is from

# Columns of a sample, after the regressors; and what the filters keep.
WHEEL, UNIT, ACTIVITY, COLUMNS = range(REGRESSORS, REGRESSORS + 4)
_LAGGED, _POWER, _REST, _STILL, _PHASE, _RUN, _SCALE, _STATES = range(3, 11)


class WheelPredictor:
    def __init__(self, config: Config) -> None:
        self._vehicle, self._memory = config.vehicle, config.driver_model.memory
        self.weights, self.covariance = WEIGHTS.copy(), np.diag(WEIGHT_DEVIATIONS**2)
        self.sample = np.zeros(COLUMNS)  # of the latest frame
        self._history = np.zeros((WHEEL_STEPS, COLUMNS))  # samples on the grid of `STEP`, the oldest first
        self._state = np.zeros(_STATES)
        self._state[_SCALE] = 1.0
        self._following = False
        warm()

    def step(self, scene: Scene, steering: bool, learn: bool) -> tuple[Floats, Floats]:
        """The change of the road-wheel angle at each horizon, and its standard deviation."""
        car, road = scene.car, scene.road
        follows = self._following and scene.usable and not scene.restarted and scene.dt <= MAX_GAP and car.speed > 0
        self._following = scene.usable
        drift = car.speed * road.heading + car.lateral_speed if car.turn_signal == TurnSignal.NONE else 0.0
        result = np.zeros((2, WHEEL_STEPS))
        _step(
            self._state, self.sample, self._history, self.weights, self.covariance, result, road.curvature,
            scene.dt, car.speed, car.wheel_reading, car.curvature, drift,
            steer_per_curvature(self._vehicle, car.speed, car.extra_understeer), self._memory,
            bool(follows), bool(road.seen), steering, learn,
        )  # fmt: skip
        return result[0], result[1]


@kernel
def _step(
    state: Vector, sample: Vector, history: Matrix, weights: Matrix, covariance: Matrix, result: Matrix,
    bends: Floats1, dt: float, speed: float, wheel: float, curvature: float, drift: float, per_curvature: float,
    memory: float, follows: bool, seen: bool, steering: bool, learn: bool,
) -> None:  # fmt: skip
    before, squared_speed = sample.copy(), max(speed, SLOW) ** 2
    drift = drift if seen else 0.0
    if not follows:
        state[:_SCALE] = 0.0
        state[_LAGGED], state[_REST], state[_STILL] = drift, wheel, STILL_TIMES[1]
    elif dt > 0:
        _remember(state, wheel, wheel - before[WHEEL], drift, dt)
    unit = per_curvature / squared_speed
    sample[:] = 0.0
    sample[WHEEL], sample[UNIT], sample[ACTIVITY] = wheel, unit, math.sqrt(state[_POWER]) / unit
    for index in range(len(MEMORIES)):
        sample[index] = state[index] / unit
    if seen:
        here = at_station(bends, 0.0)
        sample[4] = (here - curvature) * squared_speed
        sample[5] = (at_station(bends, speed * PREVIEW) - here) * squared_speed
        sample[6], sample[7] = -drift, -state[_LAGGED]
    else:
        sample[3] = curvature * squared_speed
    awake = clamp((STILL_TIMES[1] - state[_STILL]) / (STILL_TIMES[1] - STILL_TIMES[0]), 0.0, 1.0) if steering else 0.0
    awake *= clamp(speed / MIN_LEARNING_SPEED, 0.0, 1.0)
    for index in range(REGRESSORS):
        sample[index] = awake * LIMITS[index] * math.tanh(sample[index] / LIMITS[index])
    if not (learn and speed > MIN_LEARNING_SPEED):
        state[_RUN] = 0.0
    elif follows:
        state[_PHASE] += dt
        while state[_PHASE] >= STEP:
            state[_PHASE] -= STEP
            _record(history, before, sample, 1.0 - state[_PHASE] / dt)
            state[_RUN] += 1.0
            if state[_RUN] >= WHEEL_STEPS:
                _learn(state, history, weights, covariance, memory)
    for horizon in range(1, WHEEL_STEPS):
        most = MAX_CHANGE * math.sqrt(horizon * STEP)
        result[0, horizon] = unit * clamp(_expected(weights, sample, horizon), -most, most)
        result[1, horizon] = unit * state[_SCALE] * _spread(sample, horizon)


def _remember(state: Floats1, wheel: float, turned: float, drift: float, dt: float) -> None:
    """Exact for a wheel that turns evenly between frames, so that every frame rate gives the same."""
    for index in range(len(MEMORIES)):
        kept = math.exp(-dt / MEMORIES[index])
        state[index] = kept * state[index] + turned * MEMORIES[index] / dt * (1.0 - kept)
    state[_LAGGED] += (1.0 - math.exp(-dt / DELAY)) * (drift - state[_LAGGED])
    state[_POWER] += (1.0 - math.exp(-dt / ACTIVITY_TIME)) * (state[0] ** 2 - state[_POWER])
    state[_STILL] += dt
    if abs(wheel - state[_REST]) > STILL_WHEEL:
        state[_REST], state[_STILL] = wheel, 0.0


def _record(history: Floats2, before: Floats1, sample: Floats1, share: float) -> None:
    for column in range(COLUMNS):
        for row in range(WHEEL_STEPS - 1):
            history[row, column] = history[row + 1, column]
        history[-1, column] = before[column] + share * (sample[column] - before[column])


def _expected(weights: Floats2, sample: Floats1, horizon: int) -> float:
    total = 0.0
    for index in range(REGRESSORS):
        total += weights[horizon - 1, index] * sample[index]
    return total


def _spread(sample: Floats1, horizon: int) -> float:
    """A lively wheel is harder to foresee, up to the point where the regressors are cut off."""
    return float(SPREAD[horizon - 1, 0] + SPREAD[horizon - 1, 1] * min(sample[ACTIVITY], LIMITS[0]))


def _learn(state: Floats1, history: Floats2, weights: Floats2, covariance: Floats2, memory: float) -> None:
    """One step of RLS on the sample of a second ago. Forgetting relaxes toward the prior, so nothing winds up."""
    sample, direction, explained, forgotten = history[0], np.zeros(REGRESSORS), 0.0, STEP / (STEP + memory)
    for row in range(REGRESSORS):
        for column in range(REGRESSORS):
            covariance[row, column] *= 1.0 - forgotten
        covariance[row, row] += forgotten * WEIGHT_DEVIATIONS[row] ** 2
        for column in range(REGRESSORS):
            direction[row] += covariance[row, column] * sample[column]
        explained += direction[row] * sample[row]
    total = explained + OVERLAP * (state[_SCALE] * _spread(sample, WHEEL_STEPS - 1)) ** 2
    surprise = 0.0
    for horizon in range(1, WHEEL_STEPS):
        error = (history[horizon, WHEEL] - sample[WHEEL]) / sample[UNIT] - _expected(weights, sample, horizon)
        deviation = state[_SCALE] * _spread(sample, horizon)
        surprise = clamp(error / deviation, -MAX_SURPRISE, MAX_SURPRISE)
        for index in range(REGRESSORS):
            weights[horizon - 1, index] += direction[index] * surprise * deviation / total
            weights[horizon - 1, index] += 0.5 * forgotten * (WEIGHTS[horizon - 1, index] - weights[horizon - 1, index])
    for row in range(REGRESSORS):
        for column in range(REGRESSORS):
            covariance[row, column] -= direction[row] * direction[column] / total
    scale = state[_SCALE] * (1.0 + STEP / SCALE_TIME * (abs(surprise) / USUAL_SURPRISE - 1.0))
    state[_SCALE] = clamp(scale, SCALE_LIMITS[0], SCALE_LIMITS[1])
