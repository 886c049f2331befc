"""How braking and cornering share the tyres."""

import math

import numpy as np

from handrail.config import Config
from handrail.models.centre_line import HERE
from handrail.models.single_track import GRAVITY
from handrail.signals.arrays import STEP, Floats
from handrail.signals.scene import STATION_STEP, Road
from handrail.threat.measures import braking_limit

USABLE_GRIP = 0.8  # of the friction limit, the road's bend included
BRAKING_COST = 1.1  # braking also unloads the rear tyres
LEAST_GRIP = 0.25  # of the friction limit, under any braking
# The friction circle promises too much in a fast bend: with its rear tyres unloaded, the car is unstable in yaw.
CORNERING_COST = 1.5  # m/s2 of braking given up for each m/s2 of the bend
FAST = 20.0  # m/s; below it that cost falls with the speed
LEAST_IN_A_BEND = 0.25  # of the friction limit
LEAST_IN_A_SWERVE = 0.4  # of the friction limit


def lateral_grip(config: Config, braking: float) -> float:
    """The lateral acceleration that may be used beside this deceleration, m/s2."""
    grip = config.road.friction * GRAVITY
    return USABLE_GRIP * math.sqrt(max(grip**2 - (BRAKING_COST * braking) ** 2, (LEAST_GRIP * grip) ** 2))


def braking_grip(config: Config, cornering: float) -> float:
    """The deceleration that the friction circle leaves beside this lateral acceleration, m/s2."""
    grip = config.road.friction * GRAVITY
    return math.sqrt(max(grip**2 - cornering**2, (LEAST_IN_A_SWERVE * grip) ** 2))


def bend_share(config: Config, speed: float, bend: float) -> float:
    """The part of a straight road's braking that is used in a bend which takes `bend` m/s2."""
    grip, cost = config.road.friction * GRAVITY, CORNERING_COST * min(abs(speed) / FAST, 1.0)
    return min(max(grip - cost * abs(bend), LEAST_IN_A_BEND * grip) / braking_limit(config), 1.0)


def shed_in_bends(config: Config, road: Road, unbraked: Floats, straight: Floats) -> Floats:
    """The speed shed by each of `TIMES` along this road, by braking that sheds `straight` on a straight one."""
    curvature, shed, travel = road.curvature[HERE:].tolist(), [0.0], 0.0
    for before, gained in zip(unbraked[:-1].tolist(), np.diff(straight).tolist(), strict=True):
        speed = max(before - shed[-1], 0.0)
        bend = speed**2 * curvature[min(round(travel / STATION_STEP), len(curvature) - 1)]
        shed.append(shed[-1] + gained * bend_share(config, speed, bend))
        travel += speed * STEP
    return np.array(shed)
