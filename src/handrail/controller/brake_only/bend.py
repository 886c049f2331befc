"""Sjöberg, section 3.3: the tyre slip that this driver will need in the bend ahead."""

import math
from dataclasses import dataclass

import numpy as np

from handrail.config import Config
from handrail.models.discrete import zero_order_hold
from handrail.models.single_track import GRAVITY, lateral_dynamics, steer_per_curvature
from handrail.models.steering_law import heading_preview
from handrail.signals.arrays import STEP, Floats
from handrail.signals.scene import STATIONS
from handrail.signals.threat import Threat

HARMLESS_SHARE = 0.6  # of the limit: a bend that takes less in a steady turn is not simulated
MAX_OVERSHOOT = 0.25  # of the rise in demand: by how much the driver may be predicted to exceed the steady turn


@dataclass(slots=True)
class BendForecast:
    distance: Floats  # m ahead, at each step
    demand: Floats  # the larger of the axles' slip angles there, over the limit: above 1 is too much


def slip_limits(config: Config) -> tuple[float, float]:
    """The front and rear slip angles, rad, at which linear tyres use the share `bend_grip` of their grip."""
    vehicle = config.vehicle
    force = config.braking.bend_grip * config.road.friction * vehicle.mass * GRAVITY / vehicle.wheelbase
    return (
        force * vehicle.cg_to_rear_axle / vehicle.cornering_stiffness_front,
        force * vehicle.cg_to_front_axle / vehicle.cornering_stiffness_rear,
    )


def predict_slip(config: Config, threat: Threat) -> BendForecast | None:
    """The driver (2) and the car, simulated into the bend at this speed. None where the road is too gentle."""
    car, road, driver, vehicle = threat.scene.car, threat.scene.road, threat.driver, config.vehicle
    distance = car.speed * STEP * np.arange(math.ceil(config.braking.bend_horizon / STEP) + 1, dtype=np.float64)
    curvature = np.interp(distance, STATIONS, road.curvature)
    steady = np.abs(curvature) * car.speed**2 / (config.braking.bend_grip * config.road.friction * GRAVITY)
    if steady.max() < HARMLESS_SHARE:
        return None

    # Half steps: a wheel held for a whole one would make a brisk driver look unstable.
    state_matrix, steering = lateral_dynamics(vehicle, car.speed)
    transition, inputs = zero_order_hold(state_matrix, np.column_stack([steering, [0, 0, -car.speed, 0]]), 0.5 * STEP)
    feedback = np.array([0.0, 0.0, driver.heading_gain, driver.offset_gain])
    feedforward = driver.heading_gain * heading_preview(road, distance, car.speed * driver.preview_time) + driver.bias
    if not driver.steering:  # the question is then whether anyone could take the bend
        feedforward = curvature * steer_per_curvature(vehicle, car.speed)
    half = transition + np.outer(inputs[:, 0], feedback)
    pushes = np.column_stack([feedforward, curvature]) @ (inputs + half @ inputs).T
    whole, states = half @ half, np.empty((len(distance), 4))
    states[0] = car.lateral_speed, car.yaw_rate, road.heading, road.offset
    for step in range(len(distance) - 1):
        states[step + 1] = whole @ states[step] + pushes[step]

    front = (states[:, 0] + vehicle.cg_to_front_axle * states[:, 1]) / car.speed - states @ feedback - feedforward
    rear = (states[:, 0] - vehicle.cg_to_rear_axle * states[:, 1]) / car.speed
    front_limit, rear_limit = slip_limits(config)
    demand = np.maximum(np.abs(front) / front_limit, np.abs(rear) / rear_limit)
    # A law learnt on a straight says little about a bend. It may move the prediction, but the road has the last word.
    return BendForecast(distance, np.clip(demand, steady, steady + MAX_OVERSHOOT * np.maximum(steady - steady[0], 0.0)))
