"""The object sensor's noise, learned from how each track's residual changes between two reports.

Part of an error is white, and part lasts. Successive changes of a white error have a correlation of -1/2, and those of
a lasting one have none. That share is learned for the sensor as a whole. The size is learned for each track.
"""

import math
from typing import Annotated, Any

import numpy as np

from handrail.models.clock import NOMINAL_STEP
from handrail.models.kernel import Array, record
from handrail.models.scalar import clamp, ramp, smoothing
from handrail.perception.tracking.memory import (
    AXES,
    PARTS,
    POSITION,
    VELOCITY,
    Memory,
    Report,
    Track,
    along,
    reported,
    state,
)

ERROR_TIME = 0.7  # s for which a lasting error lasts
# Each pair is for the position, m, and the velocity, m/s.
FIRST_NOISE = 0.1, 0.15  # until the sensor has shown its own
LEAST_NOISE = 0.03, 0.04
DOUBLING_RANGE = 60.0  # m; a new track this far away is expected to be twice as noisy as one close by
RANGE_MEMORY = 0.25  # a track's noise is also forgotten as that distance plus its own changes by this share
TRACK_MEMORY, SENSOR_MEMORY = 2.0, 10.0  # s
FIRST_SAMPLES = 1.5, 4.0  # that a new track's expected noise counts as: before the sensor has shown any, and after
FIRST_SHARE, SHARE_SAMPLES = 0.4, (8.0, 60.0)  # the lasting share at first, and the samples that a guess counts as
LARGEST_CHANGE = 4.0  # standard deviations that one change can count as
LASTING_SHARE = (0.4, 0.8)  # of the change's variance: the estimate is rough, so it means none below and all above
SLIP_TIME = 0.5  # s over which the positions are compared with the reported velocity
LEAST_SLIP = 0.3  # m/s that our own speed and yaw rate may account for
WHITE_OF_GIVEN = 0.1  # of a variance that the sensor states; the errors of a tracker's output mostly last
SENSOR_PERIOD = 0.15  # s between updates of what is known of the sensor as a whole
_LEAST_VARIANCE = tuple(noise**2 for noise in LEAST_NOISE)
_EXPLAINED_SLIP = 3 / SLIP_TIME, 2.0  # by each standard deviation of the position and the velocity

SENSOR = np.dtype(
    [
        ("usual", float, (2, 2)),  # the scatter of a track close by
        # Each for the position and the velocity.
        ("products", float, 2),  # of successive changes, summed
        ("squares", float, 2),
        ("pairs", float, 2),  # their number
        ("white", float, 2),  # each variance, over the scatter
        ("lasting", float, 2),
        ("interval", float),  # s between a track's reports
        ("updates", float),
        ("waited", float),  # s since the last
    ]
)
Sensor = Annotated[Any, Array(0, SENSOR)]


def unknown_sensor() -> Sensor:
    sensor = record(SENSOR)
    sensor["usual"], sensor["white"], sensor["interval"] = 2 * np.square(FIRST_NOISE), 0.5, NOMINAL_STEP
    return sensor


def expect_noise(born: Track, report: Report, sensor: Sensor) -> None:
    born["range"], born["samples"] = abs(reported(report, POSITION)), FIRST_SAMPLES[1 if sensor["updates"] else 0]
    for axis in AXES:
        for part in PARTS:
            usual, given = sensor["usual"][axis, part] * _range_factor(born), report["variance"][axis, part]
            born["scatter"][axis, part] = min(usual, 2 * WHITE_OF_GIVEN * given) if given > 0 else usual


def assess_noise(track: Track, sensor: Sensor) -> None:
    """Set this frame's noise."""
    for axis in AXES:
        explained = LEAST_SLIP
        for part in PARTS:
            scatter, given = track["scatter"][axis, part], track["variance"][axis, part]
            white = max(max(scatter * sensor["white"][part], _LEAST_VARIANCE[part]), WHITE_OF_GIVEN * given)
            lasting = max(scatter * sensor["lasting"][part], given - white)
            track["white"][axis, part], track["lasting"][axis, part] = white, lasting
            explained += _EXPLAINED_SLIP[part] * math.sqrt(white + lasting)
        track["proven"][axis] = 4 * max(abs(track["slip"][axis]) - explained, 0.0) ** 2
        track["lasting"][axis, VELOCITY] += track["proven"][axis]


def learn_noise(track: Track, sensor: Sensor, changes: tuple[complex, complex]) -> None:
    """From the `changes` of the position's and the velocity's residual, if this frame's report is sound."""
    interval, before, scatter, drift = track["sound_for"], track["change"], track["scatter"], track["drift"]
    distance = abs(state(track, POSITION))
    nearing, track["range"] = abs(distance - track["range"]) / (RANGE_MEMORY * (distance + DOUBLING_RANGE)), distance
    gain = min(max(1 / (track["samples"] + 1), interval / TRACK_MEMORY + nearing), 1.0)
    for axis in AXES:
        for part in PARTS:
            last, before[axis, part] = before[axis, part], 0.0
            if not interval:
                continue
            change = along(changes[part], axis)
            if part == POSITION:
                change -= drift[axis] * interval
                drift[axis] += change / min(interval + SLIP_TIME, track["samples"] * interval + 1e-9)
            sigma = math.sqrt(max(scatter[axis, part], 2 * _LEAST_VARIANCE[part]))
            change = before[axis, part] = clamp(change / sigma, -LARGEST_CHANGE, LARGEST_CHANGE)
            scatter[axis, part] += gain * ((change * sigma) ** 2 - scatter[axis, part])
            if change * last:
                sensor["products"][part] += change * last
                sensor["squares"][part] += 0.5 * (change * change + last * last)
                sensor["pairs"][part] += 1.0
    track["samples"] += 1.0 if interval else 0.0


def learn_sensor(sensor: Sensor, tracks: Memory, waited: float) -> None:
    """`waited` is the longest time that any of this frame's reports stands for."""
    sensor["waited"] += waited
    sound, shortest = 0, math.inf
    for track in tracks:
        if track["sound_for"]:
            sound, shortest = sound + 1, min(shortest, track["sound_for"])
    if sensor["waited"] < SENSOR_PERIOD or not sound:
        return
    forgotten = smoothing(sensor["waited"], SENSOR_MEMORY)
    sensor["updates"], sensor["waited"] = sensor["updates"] + 1, 0.0
    gain, expected = max(forgotten, 1 / sensor["updates"]), FIRST_SHARE
    sensor["interval"] += gain * (shortest - sensor["interval"])
    products, squares, pairs, usual = sensor["products"], sensor["squares"], sensor["pairs"], sensor["usual"]
    for part in PARTS:  # the positions show it soonest, and are the first guess for the velocities
        for axis in AXES:
            usual[axis, part] *= 1 - gain
            for track in tracks:
                if track["sound_for"]:
                    usual[axis, part] += gain * track["scatter"][axis, part] / (_range_factor(track) * sound)
        for total in (products, squares, pairs):
            total[part] *= 1 - forgotten
        seen = pairs[part] * (1 + 2 * products[part] / squares[part]) if squares[part] else 0.0
        expected = (seen + SHARE_SAMPLES[part] * expected) / (pairs[part] + SHARE_SAMPLES[part])
        share = ramp(expected, LASTING_SHARE[0], LASTING_SHARE[1])
        sensor["white"][part] = 0.5 * (1 - share)
        sensor["lasting"][part] = 0.5 * share / -math.expm1(-sensor["interval"] / ERROR_TIME)


def _range_factor(track: Track) -> float:
    return (1 + track["range"] / DOUBLING_RANGE) ** 2
