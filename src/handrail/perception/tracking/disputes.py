"""Reports that cannot be true as they stand. Each is refused until something bears it out, or it has lasted."""

import math
from typing import NamedTuple

from handrail.perception.tracking.memory import (
    AXES,
    ON_FOUR_WHEELS,
    POSITION,
    VELOCITY,
    Report,
    Track,
    along,
    in_axes_of,
    reported,
)

NOISE = 4.0  # standard deviations of an innovation that noise can explain
HARDEST = 12.0  # m/s2
SPEED_JUMP = 2.0  # m/s beyond that, from where a velocity is disputed until the positions bear it out
DISPUTE_DISTANCE = 0.35  # m by which the two velocities must have diverged before the positions decide
DISPUTE_PATIENCE = 1.5  # s
# Wheels do not roll sideways. A box that slides has been fitted anew, however well its positions agree.
SIDESLIP, SIDESLIP_SHARE, SIDESLIP_NOISE = 0.3, 0.15, 2.0  # m/s, a share of the speed, and standard deviations
SLIDE_PATIENCE = 0.45  # s
POSITION_JUMP, POSITION_PATIENCE = 0.3, 0.15  # m beyond the noise, and s for which such a position is refused
TWIST, TWIST_PATIENCE = 0.7, 0.2  # the sine of a box's turn between two reports, and s for which that is refused


class Innovation(NamedTuple):
    """Of the position or of the velocity."""

    value: complex
    sigma: complex  # along x and along y


class Verdict(NamedTuple):
    position: bool  # is heard
    velocity: bool
    box: bool
    sound: bool  # the velocity goes on from the last, so the report shows the noise and the acceleration
    fits: bool  # the report is evidence that the track exists
    anew: bool  # the state begins again from this report


def judge(
    track: Track, report: Report, place: Innovation, speed: Innovation, moved: complex, interval: float
) -> Verdict:
    """`moved` is how far the position has moved since the last, beyond the track's own motion.

    Where a step in the position or the velocity is accepted, the covariance is opened to it.
    """
    twisted = abs(in_axes_of(track["facing"], report["facing"]).imag) > TWIST
    track["box_refused"] = track["box_refused"] + interval if twisted else 0.0
    twisted = twisted and track["box_refused"] <= TWIST_PATIENCE
    facing = track["facing"] if twisted else report["facing"]
    sliding = ON_FOUR_WHEELS[track["kind"]] and _slides(reported(report, VELOCITY), speed, facing)
    stepped = _beyond_noise(speed) > HARDEST * interval  # it was measured anew, and shows no acceleration
    disputed = sliding or (stepped and abs(speed.value) > SPEED_JUMP + HARDEST * interval)
    won = disputed and _wins(track, speed.value, moved, sliding, interval)
    if won or not disputed:
        track["velocity_refused"], track["claimed"], track["shown"] = 0.0, 0j, 0j

    astray, lasted = _beyond_noise(place) > POSITION_JUMP, track["position_refused"] + interval
    displaced = astray and not disputed and lasted > POSITION_PATIENCE
    track["position_refused"] = lasted if astray and not displaced else 0.0
    for axis in AXES:
        if displaced:
            track["covariance"][axis, POSITION, POSITION] += (10 * along(place.value, axis)) ** 2
        if stepped and not disputed:
            track["covariance"][axis, VELOCITY, VELOCITY] += (10 * along(speed.value, axis)) ** 2
    position, velocity = not sliding and (displaced or not astray), not disputed
    box, sound, fits = (position or won) and not twisted, velocity and not stepped, won or (velocity and not astray)
    return Verdict(position, velocity, box, sound, fits, won)


def _beyond_noise(innovation: Innovation) -> float:
    value, sigma = innovation
    return math.hypot(max(abs(value.real) - NOISE * sigma.real, 0.0), max(abs(value.imag) - NOISE * sigma.imag, 0.0))


def _wins(track: Track, jump: complex, moved: complex, sliding: bool, interval: float) -> bool:
    """Whether a disputed `jump` in the velocity has now been borne out by the positions, or has lasted."""
    lasted, claimed, shown = (
        track["velocity_refused"] + interval,
        track["claimed"] + jump * interval,
        track["shown"] + moved,
    )
    track["velocity_refused"], track["claimed"], track["shown"] = lasted, claimed, shown
    proven = abs(claimed) > DISPUTE_DISTANCE and abs(shown - claimed) < 0.5 * abs(claimed)
    return (proven and (not sliding or lasted > SLIDE_PATIENCE)) or lasted > DISPUTE_PATIENCE


def _slides(velocity: complex, jump: Innovation, facing: complex) -> bool:
    """Whether it is reported to move sideways, which it did not before."""
    own = in_axes_of(facing, velocity)
    noise = math.hypot(jump.sigma.real * facing.imag, jump.sigma.imag * facing.real)
    allowed = SIDESLIP + SIDESLIP_SHARE * abs(own.real) + SIDESLIP_NOISE * noise
    return min(abs(own.imag), abs(in_axes_of(facing, jump.value).imag)) > allowed
