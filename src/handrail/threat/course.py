"""Our car's motion across its lane."""

import math
from typing import NamedTuple

import numpy as np

from handrail.config import Config
from handrail.models.road_frame import HERE
from handrail.models.scalar import clamp
from handrail.models.single_track import steer_per_curvature
from handrail.signals.arrays import STEP, STEPS, TIMES, Floats
from handrail.signals.scene import STATION_STEP, Car, Scene

BEND_WINDOW = 0.5  # s either side; drivers round a change of curvature off over about this long
_TRAPEZOIDS = 0.5 * STEP * (np.eye(STEPS, k=1) + np.diag(TIMES > 0)).cumsum(axis=1)


class Sideways(NamedTuple):
    """The car's motion across the lane."""

    offset: float  # m
    speed: float  # m/s
    acceleration: float  # m/s2 that the wheels are set for, overlay included, beyond what the road takes
    overlay: float  # m/s2 of that which are the overlay's
    achieved: float  # m/s2 that the yaw rate shows so far
    bend: float  # m/s2 that the road takes


def per_curvature(config: Config, car: Car) -> float:
    """The road-wheel angle for a unit of curvature at the car's speed, with the understeer that it has shown."""
    return steer_per_curvature(config.vehicle, car.speed, car.extra_understeer)


def sideways(config: Config, scene: Scene) -> Sideways:
    car, road = scene.car, scene.road
    reach = min(int(abs(car.speed) * BEND_WINDOW / STATION_STEP), HERE)
    bend = sum(road.curvature[HERE - reach : HERE + reach + 1].tolist()) / (2 * reach + 1)
    return Sideways(
        road.offset,
        car.speed * math.sin(road.heading) + car.lateral_speed * math.cos(road.heading),
        car.speed**2 * (car.curvature - bend),
        car.speed**2 * scene.applied.steer / per_curvature(config, car),
        car.speed * (car.yaw_rate - car.speed * bend),
        car.speed**2 * bend,
    )


def driver_steering(config: Config, car: Car, motion: Sideways) -> float:
    """What the driver's own angle asks for beyond the road's bend, m/s2. The car's answer to ours is not in it."""
    return car.speed**2 * car.steer / per_curvature(config, car) - motion.bend


def meant(motion: Sideways, steering: float) -> float:
    """The car's own sideways acceleration, as far as that `steering` of the driver's accounts for it."""
    return clamp(motion.acceleration - motion.overlay, min(steering, 0.0), max(steering, 0.0))


def distances(speed: Floats) -> Floats:
    """The integral of speeds at `TIMES`, along the last axis."""
    return speed @ _TRAPEZOIDS
