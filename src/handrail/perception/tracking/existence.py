"""The probability that a track exists, as log-odds. A track counts once it is more likely than not.

A ghost lasts as a real object does, so evidence is counted in time and not in frames.
"""

import math
from typing import NamedTuple

from handrail.config import Config
from handrail.models.scalar import clamp, ramp
from handrail.perception.tracking.memory import (
    ON_FOUR_WHEELS,
    POSITION,
    VELOCITY,
    Memory,
    Track,
    in_axes_of,
    state,
)
from handrail.signals.scene import UNKNOWN

FIRST_EVIDENCE, MOST_EVIDENCE = -2.0, 4.6  # probabilities of 0.12 and 0.99
DOUBTFUL = -1.4  # a probability of 0.2, below which the later stages are not told of a track
LONGEST_INTERVAL = 0.15  # s of evidence that one report can give
# The time that a track needs to count, in multiples of `perception.confirm_time`.
SMALL_UNKNOWN = 5.5  # clutter, a reflection or a manhole looks like this
SMALL_AREA = (2.5, 5.0)  # m²; an unknown box is small below the first, and as good as a car above the second
FROM_COVER = 0.6  # of that, where a nearer vehicle explains why it was not seen before
COVER_MARGIN = 0.03  # rad
# Nothing real first appears at our bumper at speed.
POP_UP_RANGE, POP_UP_SPEED, POP_UP_DOUBT = 4.0, 8.0, 0.3  # m to its nearer end, m/s relative, and s more
NEUTRAL_CONFIDENCE = 0.5  # a sensor that says this much says nothing
PERSISTENCE = 1.5  # log-odds by which consistent sightings can outweigh the sensor's own confidence
GRACE = 0.15  # s; sensors drop an object for this long all the time, so that is no evidence
# An object unseen for longer may carry an intervention on, but starts none. Half of it holds for an unknown.
IDLE_COAST_TIME = 0.2  # s
# Many sensors are blind in the last metres before the bumper.
BLIND_RANGE, BLIND_TIME = 6.0, 6.0  # m and s
BLIND_EVIDENCE = 3.0  # that a track must have had
DRIVEN_THROUGH = 0.3  # m; what we have overlapped by this much was not there


class Terms(NamedTuple):
    """The settings that existence depends on."""

    confirm_time: float
    coast_time: float
    to_front: float  # m, our own car
    to_rear: float
    width: float


def terms_of(config: Config) -> Terms:
    times, car = config.perception, config.vehicle
    return Terms(times.confirm_time, times.coast_time, car.cg_to_front_bumper, car.cg_to_rear_bumper, car.width)


def first_evidence(born: Track, known: Memory, speed: float, terms: Terms) -> None:
    near = abs(state(born, POSITION)) < POP_UP_RANGE + 0.5 * born["length"]
    born["popped_up"] = near and abs(state(born, VELOCITY) - speed) > POP_UP_SPEED
    for screen in known:
        if screen["evidence"] >= 0 and ON_FOUR_WHEELS[screen["kind"]] and _behind(born, screen):
            born["from_cover"] = True
    born["evidence"] = FIRST_EVIDENCE if _time_to_count(born, terms) > 0 else 0.0


def weigh(track: Track, fitting: float, now: float, dt: float, acting: bool, terms: Terms) -> bool:
    """`fitting` is the time that the track's consistent report stands for. Returns whether it lives on."""
    needed = max(_time_to_count(track, terms) - 1e-6, 1e-9)
    track["evidence"] = min(track["evidence"] - FIRST_EVIDENCE * min(fitting, LONGEST_INTERVAL) / needed, MOST_EVIDENCE)
    if not math.isnan(track["confidence"]):
        confidence = clamp(track["confidence"], 1e-6, 1 - 1e-6)
        track["evidence"] = min(track["evidence"], math.log(confidence / (1 - confidence)) + PERSISTENCE)
    unseen = now - track["reported"]
    if unseen <= min(GRACE, terms.coast_time) + 1e-6 or _in_blind_zone(track, unseen, acting, terms):
        return True
    track["evidence"] -= dt * MOST_EVIDENCE / max(terms.coast_time - GRACE + dt, dt)
    return track["evidence"] >= 0 and unseen <= terms.coast_time + 1e-6


def is_shown(track: Track, now: float, acting: bool, terms: Terms) -> bool:
    """True if it counts, or is still in doubt and has been seen for twice as long as a car needs."""
    unseen = now - track["reported"]
    if track["evidence"] < 0:
        lasted = track["measured"] - track["first_seen"] >= 2 * terms.confirm_time - 1e-6
        return lasted and track["evidence"] > DOUBTFUL and unseen < 1e-6
    stale = unseen > IDLE_COAST_TIME * (0.5 if track["kind"] == UNKNOWN else 1.0) + 1e-6
    return acting or not stale or _in_blind_zone(track, unseen, acting, terms)


def _time_to_count(track: Track, terms: Terms) -> float:
    multiple = (1 + (SMALL_UNKNOWN - 1) * _small_unknown(track)) * (FROM_COVER if track["from_cover"] else 1.0)
    if not math.isnan(track["confidence"]):
        multiple = max(multiple * (NEUTRAL_CONFIDENCE / max(track["confidence"], 1e-3)) ** 2, min(multiple, 1.0))
    return multiple * terms.confirm_time + (POP_UP_DOUBT if track["popped_up"] else 0.0)


def _in_blind_zone(track: Track, unseen: float, acting: bool, terms: Terms) -> bool:
    """Something small that vanishes there may have passed under the car, and only carries a stop on."""
    place, cos, sin = state(track, POSITION), abs(track["facing"].real), abs(track["facing"].imag)
    along, across = (
        0.5 * (cos * track["length"] + sin * track["width"]),
        0.5 * (sin * track["length"] + cos * track["width"]),
    )
    gap = max(place.real - terms.to_front, -place.real - terms.to_rear) - along
    there = -DRIVEN_THROUGH < gap < BLIND_RANGE and abs(place.imag) < across + 0.5 * terms.width
    known = track["evidence"] >= BLIND_EVIDENCE and (acting or _small_unknown(track) == 0)
    return there and known and unseen < BLIND_TIME


def _small_unknown(track: Track) -> float:
    return 1 - ramp(track["length"] * track["width"], SMALL_AREA[0], SMALL_AREA[1]) if track["kind"] == UNKNOWN else 0.0


def _behind(track: Track, screen: Track) -> bool:
    """Whether its bearing touches that of the screen, and the screen is nearer."""
    place, nearer = state(track, POSITION), state(screen, POSITION)
    apart = in_axes_of(nearer, place)
    touching = abs(math.atan2(apart.imag, apart.real)) < _half_angle(track) + _half_angle(screen) + COVER_MARGIN
    return touching and abs(nearer) < abs(place)


def _half_angle(track: Track) -> float:
    """Of the angle that its box covers, seen from our car."""
    aspect = in_axes_of(track["facing"], state(track, POSITION))
    return math.atan2(0.5 * (track["length"] * abs(aspect.imag) + track["width"] * abs(aspect.real)), abs(aspect) ** 2)
