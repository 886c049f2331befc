"""Sjöberg's brake and steer threat numbers (1), under each of the paper's models of who does the avoiding."""

import math
from dataclasses import dataclass

import numpy as np

from handrail.config import Config
from handrail.config.methods import Level
from handrail.models.single_track import GRAVITY, spare_grip, steer_per_curvature
from handrail.signals.arrays import STEP, STEPS, TIMES, Floats
from handrail.signals.scene import Car
from handrail.signals.threat import Threat
from handrail.threat.course import distances

ANTI_LOCK_SHARE = 0.9  # of the grip, that anti-lock braking gets out of the tyres
LEAST_BRAKING_SHARE = 0.6  # of the grip, that counts for braking however hard the car corners
HUMAN_BRAKE_JERK = 18.0  # m/s3 of a stamp on the pedal
HUMAN_BRAKE_SHARE = 0.9  # of the deceleration that the car has
HUMAN_STEER_SHARE = 0.7  # of the grip
HUMAN_STEER_TIME = 0.4  # s for which the wheel turns at a constant rate, before it is held
YAW_RESPONSE = 0.1  # s from a wheel angle to the lateral acceleration that it gives
FULL_LOCK = 0.6  # rad at the road wheels
STOP_GAP = (0.25, 1.0)  # m to be left after a stop: when creeping, and from speed
STOP_GAP_TIME = 0.1  # s of travel by which the one grows to the other
MOVING = 1.0  # m/s
CROSSING_ANGLE = 0.3  # rad between two ways, from which they cross
_LATER = np.arange(1, 21) * 0.2  # s beyond the forecast, for stops that outlast it
_ALL_TIMES = np.append(TIMES, TIMES[-1] + _LATER)


@dataclass(frozen=True, slots=True)
class Ability:
    """A ramp to a limit counts as a delay of half its length, which is exact in speed and nearly so in distance."""

    brake_delay: float  # s
    deceleration: float  # m/s2
    steer_delay: float  # s
    lateral_acceleration: float  # m/s2


@dataclass(slots=True)
class Encounter:
    """An object on the driver's course."""

    time: float  # s until they meet
    times: Floats  # s, at which the object is in the way
    room: Floats  # m that the car may have come by each of them
    left: float  # m that the car must move over to pass on the left
    right: float  # and on the right


def braking_in_bend(config: Config, car: Car, share: float = 1.0) -> float:
    """The deceleration that the brakes give and the bend leaves, out of a share of the grip, m/s2."""
    spare = spare_grip(share * config.road.friction * GRAVITY, car.speed * car.yaw_rate, LEAST_BRAKING_SHARE)
    return min(config.actuator.max_deceleration, spare)


def ability(config: Config, level: Level, car: Car) -> Ability:
    actuator, grip = config.actuator, config.road.friction * GRAVITY
    deceleration = braking_in_bend(config, car, ANTI_LOCK_SHARE)
    full_lock = car.speed**2 * FULL_LOCK / steer_per_curvature(config.vehicle, car.speed)
    if level == "physical":  # section 3.1
        return Ability(0.0, deceleration, 0.0, min(grip, full_lock))
    jerk, steer_delay = actuator.brake_jerk, actuator.steer_lag + YAW_RESPONSE
    if level != "actuator":  # section 3.2
        deceleration, jerk = HUMAN_BRAKE_SHARE * deceleration, min(jerk, HUMAN_BRAKE_JERK)
        grip, steer_delay = HUMAN_STEER_SHARE * grip, steer_delay + 0.5 * HUMAN_STEER_TIME
    ramp = max(deceleration - car.brake, 0.0) / jerk
    return Ability(actuator.brake_delay + 0.5 * ramp, deceleration, steer_delay, min(grip, full_lock))


def encounter(config: Config, threat: Threat, row: int) -> Encounter | None:
    """How the object in a row of the tracks lies on the course; None if braking would not help against it."""
    tracks, vehicle, paths = threat.scene.tracks, config.vehicle, threat.forecast.paths
    found = np.flatnonzero(threat.forecast.row == row)
    if not len(found):
        return None
    station, heading = paths.station[found[0]], paths.heading[found[0]]
    cos, sin = np.abs(np.cos(heading)), np.abs(np.sin(heading))
    length, width = 0.5 * tracks.length[row], 0.5 * tracks.width[row]
    reach = length * sin + width * cos + 0.5 * vehicle.width
    # Braking keeps the car on its course, but later: what counts is where the course is beside the object.
    apart = paths.offset[found[0]] - np.interp(station, threat.courses.station[0], threat.courses.offset[0])
    gap = min(STOP_GAP[0] + STOP_GAP_TIME * threat.scene.car.speed, STOP_GAP[1])
    room = station - (length * cos + width * sin) - vehicle.cg_to_front_bumper - gap
    in_way = np.abs(apart) < reach
    time = threat.measures.time_to_collision if row == threat.measures.row else math.inf
    meeting = min(math.ceil(min(time, TIMES[-1]) / STEP), STEPS - 1)
    if math.isfinite(time):
        in_way[meeting] = True
        if station[meeting] < threat.courses.station[0, meeting]:
            return None  # it runs into us
    if not in_way.any():
        return None
    # An oncoming car would reach any place at which we stop: the most that braking can do is to stop before they meet.
    room = np.maximum(room, np.where(room[meeting] < room[0], room[meeting], -np.inf))
    to_track = _short_of_its_track(config, threat, int(found[0]), meeting)
    room = np.minimum(room, to_track - gap)
    later = room[-1] + (room[-1] - room[-2]) / STEP * _LATER
    in_way = np.append(in_way, np.full(len(_LATER), in_way[-1] and abs(apart[-1] - apart[-2]) < 0.3 * STEP))
    left, right = float(reach[meeting] + apart[meeting]), float(reach[meeting] - apart[meeting])
    if math.isfinite(to_track):  # a turning wheel is the turn itself, not a way round
        left = right = math.inf
    return Encounter(time, _ALL_TIMES[in_way], np.append(room, later)[in_way], left, right)


def _short_of_its_track(config: Config, threat: Threat, index: int, step: int) -> float:
    """Metres along our course until the nose enters the track of one whose way we cross; infinite for any other.

    In a turn that comes well before the place at which the two would meet.
    """
    vehicle, ours, paths = config.vehicle, threat.courses, threat.forecast.paths
    angle = ours.yaw[0] - paths.yaw[index, step]
    if paths.speed[index, step] < MOVING or abs(math.sin(angle[step])) < math.sin(CROSSING_ANGLE):
        return math.inf
    from_object = ours.x[0] - paths.x[index, step] + 1j * (ours.y[0] - paths.y[index, step])
    nose = (from_object * np.exp(-1j * paths.yaw[index, step])).imag + vehicle.cg_to_front_bumper * np.sin(angle)
    half_widths = 0.5 * (threat.scene.tracks.width[threat.forecast.row[index]] + vehicle.width * np.abs(np.cos(angle)))
    clear = np.sign(nose[0]) * nose - half_widths - config.corridor.object_margin
    inside = int((clear < 0.0).argmax())
    if inside == 0:  # never in it, or in it already
        return math.inf
    time = STEP * (inside + clear[inside] / (clear[inside - 1] - clear[inside]))
    return float(np.interp(time, TIMES, distances(ours.speed[0])))


def needed_deceleration(meeting: Encounter, car: Car, delay: float) -> float:
    """The least steady deceleration, begun after `delay`, that keeps the car short of the object, m/s2."""
    acceleration = -car.brake if car.brake > 0.0 else min(max(car.acceleration, -10.0), 3.0)
    waiting = np.minimum(meeting.times, min(delay, car.speed / -acceleration) if acceleration < 0.0 else delay)
    speed = car.speed + acceleration * waiting
    room = meeting.room - 0.5 * (car.speed + speed) * waiting
    remaining = np.maximum(meeting.times - delay, 1e-6)
    # What is alongside, or within the gap already, matters only once the car gains on it.
    gaining = (speed * remaining > room) & (meeting.times > min(meeting.time, delay) - STEP)
    if not gaining.any():
        return 0.0
    speed, room, remaining = speed[gaining], np.maximum(room[gaining], 1e-6), remaining[gaining]
    rolling = 2.0 * (speed * remaining - room) / remaining**2
    return float(np.where(room < 0.5 * speed * remaining, 0.5 * speed**2 / room, rolling).max())


def brake_threat(meeting: Encounter, car: Car, able: Ability, wait: float = 0.0) -> float:
    """BTN, as it will be after `wait` seconds in which nothing changes."""
    return needed_deceleration(meeting, car, able.brake_delay + wait) / able.deceleration


def steer_threat(meeting: Encounter, sideways: float, able: Ability, wait: float = 0.0) -> float:
    """STN for a move of `sideways` metres, likewise."""
    remaining = meeting.time - able.steer_delay - wait
    if remaining <= 0.0 or able.lateral_acceleration <= 0.0 or math.isinf(sideways):
        return math.inf
    return 2.0 * max(sideways, 0.0) / remaining**2 / able.lateral_acceleration
