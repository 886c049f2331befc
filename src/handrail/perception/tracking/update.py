"""Takes a track's report in, as far as it can be true."""

import math

from handrail.perception.tracking.disputes import TWIST, Innovation, judge
from handrail.perception.tracking.kalman import correct, innovation, motion_then, start, watch_for_manoeuvres
from handrail.perception.tracking.memory import (
    ACCELERATION,
    AXES,
    PARTS,
    POSITION,
    VELOCITY,
    Report,
    Track,
    along,
    in_axes_of,
    reported,
    set_state,
    state,
    take_box,
)
from handrail.perception.tracking.noise import SLIP_TIME, Sensor, learn_noise

FACING_FILTER = 0.08  # s


def update(track: Track, report: Report, interval: float, sensor: Sensor) -> bool:
    """The report comes `interval` seconds after the track's last. Returns whether it fits."""
    place, speed = _innovation(track, report, POSITION), _innovation(track, report, VELOCITY)
    moved, changed = _residual_change(track, report, POSITION), _residual_change(track, report, VELOCITY)
    expected = motion_then(track, VELOCITY, report["age"]) - 0.5 * interval * state(track, ACCELERATION)
    track["apparent"] = moved + interval * expected

    heard = judge(track, report, place, speed, moved, interval)
    surprise = complex(speed.value.real / speed.sigma.real, speed.value.imag / speed.sigma.imag)
    watch_for_manoeuvres(track, surprise if heard.sound else 0j, interval)
    for part in PARTS:
        if heard.position if part == POSITION else heard.velocity:
            correct(track, report, part)
    if heard.anew:
        start(track, report)
    if heard.velocity:
        take_given_acceleration(track, report)
    if heard.box:
        take_box(track, report, _filtered(track["facing"], report["facing"], interval))

    for axis in AXES:
        if heard.sound:
            by_velocity = interval * (report["values"][axis, VELOCITY] + track["slip"][axis])
            track["slip"][axis] += (along(track["apparent"], axis) - by_velocity) / (interval + SLIP_TIME)
        for part in PARTS:
            track["residual"][axis, part] = along(_residual(track, report, part), axis)
    track["sound_for"] = interval if heard.sound else 0.0
    track["interval"] = track["sound_for"] if heard.fits else 0.0
    learn_noise(track, sensor, (moved, changed))
    return heard.fits


def take_given_acceleration(track: Track, report: Report) -> None:
    if not math.isnan(report["acceleration"]):
        across = in_axes_of(report["facing"], state(track, ACCELERATION)).imag
        set_state(track, ACCELERATION, complex(report["acceleration"], across) * report["facing"])


def _innovation(track: Track, report: Report, part: int) -> Innovation:
    (x, x_sigma), (y, y_sigma) = innovation(track, report, 0, part), innovation(track, report, 1, part)
    return Innovation(complex(x, y), complex(x_sigma, y_sigma))


def _residual(track: Track, report: Report, part: int) -> complex:
    return reported(report, part) - motion_then(track, part, report["age"])


def _residual_change(track: Track, report: Report, part: int) -> complex:
    return _residual(track, report, part) - complex(track["residual"][0, part], track["residual"][1, part])


def _filtered(old: complex, new: complex, interval: float) -> complex:
    if in_axes_of(old, new).real > TWIST:  # a box that has turned round is the same box
        new += (old - new) * (FACING_FILTER / (interval + FACING_FILTER))
    return new * (1 / abs(new))
