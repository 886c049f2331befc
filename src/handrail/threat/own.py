"""Our own car and its lane as the kernels take them, and its speeds under a given braking."""

import math
from typing import NamedTuple

import numpy as np

from handrail.config import Config
from handrail.frame import Marking
from handrail.models.kernel import Floats1, Floats2
from handrail.models.road_frame import CURVATURE, at_station
from handrail.models.scalar import clamp, toward
from handrail.models.single_track import BRAKING, EFFICIENCY, GRAVITY, sideslip_per_curvature
from handrail.signals.arrays import STEPS
from handrail.signals.scene import Road, Scene
from handrail.threat.assumptions import ASSUMED

# The friction circle promises too much in a fast bend: with its rear tyres unloaded, the car is unstable in yaw.
CORNERING_COST = 0.075  # m/s2 of braking given up for each m/s2 of the bend and each m/s, up to `FAST`
FAST = 20.0  # m/s
LEAST_GRIP = 0.25  # of the friction limit, that braking leaves to cornering, and cornering to braking
JUNCTION = 0.04  # 1/m
_SUBSTEPS = 4


class Own(NamedTuple):
    """Speeds and accelerations are in the direction of travel."""

    way: float  # -1 in reverse
    speed: float
    acceleration: float
    asked: float  # m/s2 by the driver's pedals
    lasts: float  # s for which they go on asking it
    covering: float  # 1 if their foot is on the brake, or has just been
    applied: float  # m/s2 of Handrail's braking
    delay: float
    jerk: float
    grip: float  # m/s2
    limit: float  # m/s2 of braking
    half_length: float
    half_width: float
    centre: float  # m from the centre of gravity forward to the body's middle
    sideslip: float  # rad per 1/m
    turning: float  # 1 in a junction with no lane: our path is then nobody else's road
    seen: float  # 1 with a lane
    offset: float
    heading: float
    width: float  # of the lane
    left: float  # m from its centre to the end of the road
    right: float


def braking_limit(config: Config) -> float:
    """The hardest braking that the actuator and the road allow, m/s2."""
    return min(config.actuator.max_deceleration, config.road.friction * GRAVITY)


def drivable(road: Road, side: int) -> float:
    """Metres from the lane's centre to the end of the room on one side: +1 left, -1 right."""
    marking, room = (road.left, road.room_left) if side > 0 else (road.right, road.room_right)
    return 0.5 * road.width + (0.0 if marking == Marking.EDGE else room)


def own_car(config: Config, scene: Scene, reverse: bool) -> Own:
    car, road, vehicle, actuator = scene.car, scene.road, config.vehicle, config.actuator
    way, grip = -1.0 if reverse else 1.0, config.road.friction * GRAVITY
    limit = min(actuator.max_deceleration, EFFICIENCY * grip)
    acceleration, pedal = way * car.acceleration, min(car.brake, limit) * (car.brake > 0.1)
    # While Handrail brakes, the measured value is not the driver's.
    asked = -pedal if scene.applied.brake else min(-pedal, acceleration) if pedal else acceleration
    return Own(
        *(way, max(way * car.speed, 0.0), acceleration, asked),
        math.inf if pedal or asked < -BRAKING else ASSUMED.pedal_hold,
        float(asked < -BRAKING or car.since_braking < ASSUMED.pedal_hold),
        *(scene.applied.brake, actuator.brake_delay, actuator.brake_jerk, grip, limit),
        *(0.5 * vehicle.length, 0.5 * vehicle.width, 0.5 * (vehicle.cg_to_front_bumper - vehicle.cg_to_rear_bumper)),
        sideslip_per_curvature(vehicle, car.speed),
        float(not road.seen and abs(car.curvature) > JUNCTION),
        *(float(road.seen), road.offset, road.heading, road.width, drivable(road, 1), drivable(road, -1)),
    )


def spare_braking(own: Own, speed: float, cornering: float) -> float:
    """What this lateral acceleration leaves to the brake, m/s2. It may be negative."""
    return own.grip - CORNERING_COST * min(speed, FAST) * abs(cornering)


def braking_in_bend(own: Own, speed: float, curvature: float) -> float:
    """The hardest braking that a bend leaves, m/s2."""
    return min(max(spare_braking(own, speed, speed**2 * curvature), LEAST_GRIP * own.grip), own.limit)


def speeds_under(own: Own, line: Floats2, step: float, brake: float, wait: float) -> Floats1:
    """If Handrail's present braking goes on for `wait` seconds, and then gives way to `brake`, eased in bends."""
    speeds = np.empty(STEPS)
    speed, acceleration, station, dt = own.speed, own.acceleration, 0.0, step / _SUBSTEPS
    # What has been asked for, and does not show yet, is still on its way to the wheels.
    asked = max(own.applied, -own.asked)
    under_way = own.delay * clamp(1 + 2 * acceleration / max(asked, 1e-6), 0.0, 1.0)
    for k in range(STEPS):
        speeds[k] = speed
        eased = brake * braking_in_bend(own, speed, at_station(line[CURVATURE], station)) / own.limit
        for part in range(_SUBSTEPS):
            time = k * step + part * dt
            begun = clamp((time + dt - wait - own.delay) / dt, 0.0, 1.0)
            ours, theirs = eased if begun else own.applied, own.asked if time < own.lasts else 0.0
            wanted, before = min(-ours, theirs) if ours else theirs, acceleration
            if time >= under_way:
                acceleration = toward(acceleration, wanted, own.jerk * dt * (begun if begun else 1.0))
            speed = max(speed + 0.5 * (before + acceleration) * dt, 0.0)
            station += own.way * speed * dt
    return speeds
