"""A track's Kalman filter. Each axis of the car has its own, with the five states of `memory`."""

import math

from handrail.models.scalar import clamp, ramp
from handrail.perception.tracking.memory import (
    ACCELERATION,
    AXES,
    PARTS,
    POSITION,
    POSITION_ERROR,
    STATES,
    VELOCITY,
    VELOCITY_ERROR,
    Report,
    Track,
    along,
    set_state,
    state,
)
from handrail.perception.tracking.noise import ERROR_TIME, SLIP_TIME

JERK_DENSITY = 1.2  # m²/s⁵ of ordinary driving
POSITION_DENSITY = 0.02  # m²/s, for the errors of our own motion
OWN_SHARE = 0.5  # more, for each unit of the position's lasting error: the reports cannot tell one from the other
FIRST_ACCELERATION = 1.5  # m/s2, the standard deviation for a new track
# A manoeuvre shows as a run of innovations of one sign, and opens the filter to a step in the acceleration.
SURPRISE_TIME = 0.15  # s
LARGEST_SURPRISE = 3.5  # standard deviations that one report can count as
MANOEUVRE = (2.7, 4.2)  # standard deviations of the run, between which it is believed more and more
BRAKING_STEP, OTHER_STEP = 5.0, 1.5  # m/s2; people brake far more suddenly than they speed up or steer
MANOEUVRE_AGE = 0.1  # s since it began
_STEP = 0.5 * MANOEUVRE_AGE**2, MANOEUVRE_AGE, 1.0
_FACTORIALS = 2.0, 1.0, 1.0  # of the number of integrations from the acceleration to each state
Weights = tuple[float, float, float, float, float]  # of the states


def start(track: Track, report: Report) -> None:
    """From this report alone."""
    mean, covariance = track["mean"], track["covariance"]
    for axis in AXES:
        for row in range(STATES):
            mean[axis, row] = 0.0
            for column in range(STATES):
                covariance[axis, row, column] = 0.0
        for part in PARTS:
            lasting, error = track["lasting"][axis, part], POSITION_ERROR + part
            mean[axis, part] = report["values"][axis, part]
            covariance[axis, part, part], covariance[axis, error, error] = track["white"][axis, part] + lasting, lasting
            covariance[axis, part, error] = covariance[axis, error, part] = -lasting
        covariance[axis, ACCELERATION, ACCELERATION] = FIRST_ACCELERATION**2
    _add(track, POSITION, VELOCITY, report["age"])
    _add(track, VELOCITY, ACCELERATION, report["age"])


def predict(track: Track, turn: complex, travel: complex, dt: float) -> None:
    """Move it on by `dt`, into the car's new axes. So small a turn leaves the covariance as it is."""
    kept, covariance = math.exp(-dt / ERROR_TIME), track["covariance"]
    _add(track, POSITION, VELOCITY, dt)
    _add(track, POSITION, ACCELERATION, 0.5 * dt * dt)
    _add(track, VELOCITY, ACCELERATION, dt)
    for error in (POSITION_ERROR, VELOCITY_ERROR):
        _add(track, error, error, kept - 1)
    for which in range(STATES):
        set_state(track, which, state(track, which) * turn - (travel if which == POSITION else 0j))
    track["facing"] *= turn
    for axis in AXES:
        for row in range(POSITION_ERROR):
            for column in range(POSITION_ERROR):
                power = 5 - row - column
                wandered = dt**power / (power * _FACTORIALS[row] * _FACTORIALS[column])
                covariance[axis, row, column] += JERK_DENSITY * wandered
        renewed, lasting = 1 - kept * kept, track["lasting"]
        covariance[axis, POSITION, POSITION] += POSITION_DENSITY * dt + OWN_SHARE * renewed * lasting[axis, POSITION]
        for part in PARTS:
            covariance[axis, POSITION_ERROR + part, POSITION_ERROR + part] += renewed * lasting[axis, part]
        # What the sensor reports stays the same when the velocity gains what its error loses.
        for row in (VELOCITY, VELOCITY_ERROR):
            for column in (VELOCITY, VELOCITY_ERROR):
                covariance[axis, row, column] += (1 if row == column else -1) * track["proven"][axis] * dt / SLIP_TIME


def _add(track: Track, target: int, source: int, factor: float) -> None:
    """One state gains a multiple of another."""
    mean, covariance = track["mean"], track["covariance"]
    for axis in AXES:
        mean[axis, target] += factor * mean[axis, source]
        for other in range(STATES):
            covariance[axis, target, other] += factor * covariance[axis, source, other]
        for other in range(STATES):
            covariance[axis, other, target] += factor * covariance[axis, other, source]


def _view(part: int, age: float) -> Weights:
    """What gives, from a state, the position or the velocity which the sensor measured `age` seconds ago."""
    return (1.0, -age, 0.5 * age * age, 1.0, 0.0) if part == POSITION else (0.0, 1.0, -age, 0.0, 1.0)


def motion_then(track: Track, part: int, age: float) -> complex:
    """The true position or velocity, `age` seconds ago."""
    view, total = _view(part, age), 0j
    for which in range(POSITION_ERROR):
        total += view[which] * state(track, which)
    return total


def innovation(track: Track, report: Report, axis: int, part: int) -> tuple[float, float]:
    """The report less what was expected of it, and the standard deviation of that."""
    view, mean, covariance = _view(part, report["age"]), track["mean"], track["covariance"]
    residual, variance = report["values"][axis, part], track["white"][axis, part]
    for row in range(STATES):
        residual -= view[row] * mean[axis, row]
        for column in range(STATES):
            variance += view[row] * covariance[axis, row, column] * view[column]
    return residual, math.sqrt(variance)


def correct(track: Track, report: Report, part: int) -> None:
    """Take the report's position or its velocity in."""
    view, mean, covariance, shared = _view(part, report["age"]), track["mean"], track["covariance"], track["shared"]
    for axis in AXES:
        residual, sigma = innovation(track, report, axis, part)
        for row in range(STATES):
            shared[row] = 0.0
            for column in range(STATES):
                shared[row] += covariance[axis, row, column] * view[column]
        for row in range(STATES):
            gain = shared[row] / (sigma * sigma)
            mean[axis, row] += gain * residual
            for column in range(STATES):
                covariance[axis, row, column] -= gain * shared[column]


def watch_for_manoeuvres(track: Track, surprise: complex, interval: float) -> None:
    """`surprise` is the velocity's innovation in standard deviations, or 0 where the velocity is not heard."""
    kept, velocity = math.exp(-interval / SURPRISE_TIME), state(track, VELOCITY)
    for axis in AXES:
        run = kept * track["surprise"][axis] + clamp(along(surprise, axis), -LARGEST_SURPRISE, LARGEST_SURPRISE)
        belief = ramp(abs(run) * math.sqrt(1 - kept * kept), MANOEUVRE[0], MANOEUVRE[1])
        track["surprise"][axis] = run * (1 - belief)
        if belief > 0:
            against = -math.copysign(1.0, run)
            braking = against * along(velocity, axis) / max(abs(velocity), 1.0)
            letting_go = against * track["mean"][axis, ACCELERATION]
            step = belief * max(max(BRAKING_STEP * braking, letting_go), OTHER_STEP)
            for row in range(POSITION_ERROR):
                for column in range(POSITION_ERROR):
                    track["covariance"][axis, row, column] += step * step * _STEP[row] * _STEP[column]
