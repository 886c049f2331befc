"""The linear single-track car (Ali (4) and (7), with stiffness per axle)."""

import math

import numpy as np

from handrail.config.car import VehicleConfig
from handrail.signals.arrays import Floats

GRAVITY = 9.81  # m/s2
EFFICIENCY = 0.92  # of the friction that anti-lock braking, or a sliding axle, turns into acceleration
BRAKING = 1.0  # m/s2; less deceleration than this is coasting
MIN_SPEED = 2.0  # m/s; below it, and in reverse, nothing steers or learns, and the tyre model does not hold


def lateral_dynamics(vehicle: VehicleConfig, speed: float) -> tuple[Floats, Floats]:
    """A (4, 4) and B (4,) for the state (lateral speed, yaw rate, heading error, offset) and the wheel angle."""
    speed = max(speed, MIN_SPEED)
    front, rear = vehicle.cornering_stiffness_front, vehicle.cornering_stiffness_rear
    to_front, to_rear = vehicle.cg_to_front_axle, vehicle.cg_to_rear_axle
    mass, inertia = vehicle.mass, vehicle.yaw_inertia
    imbalance = front * to_front - rear * to_rear
    state = np.array(
        [
            [-(front + rear) / (mass * speed), -imbalance / (mass * speed) - speed, 0.0, 0.0],
            [-imbalance / (inertia * speed), -(front * to_front**2 + rear * to_rear**2) / (inertia * speed), 0.0, 0.0],
            [0.0, 1.0, 0.0, 0.0],
            [1.0, 0.0, speed, 0.0],
        ]
    )
    return state, np.array([front / mass, front * to_front / inertia, 0.0, 0.0])


def understeer_gradient(vehicle: VehicleConfig) -> float:
    """Road-wheel angle per unit of lateral acceleration, beyond the geometric one, rad s2/m."""
    return (vehicle.mass / vehicle.wheelbase) * (
        vehicle.cg_to_rear_axle / vehicle.cornering_stiffness_front
        - vehicle.cg_to_front_axle / vehicle.cornering_stiffness_rear
    )


def steer_per_curvature(vehicle: VehicleConfig, speed: float, extra_understeer: float = 0.0) -> float:
    """Road-wheel angle per unit of path curvature in a steady turn, rad m."""
    wheelbase, understeer = vehicle.wheelbase, understeer_gradient(vehicle) + extra_understeer
    # An oversteering car would reach zero at its critical speed.
    return max(wheelbase + understeer * speed**2, 0.5 * wheelbase)


def rear_slip_per_acceleration(vehicle: VehicleConfig) -> float:
    """Rear slip angle per unit of lateral acceleration in a steady turn, rad s2/m."""
    return vehicle.mass * vehicle.cg_to_front_axle / (vehicle.wheelbase * vehicle.cornering_stiffness_rear)


def sideslip_per_curvature(vehicle: VehicleConfig, speed: float) -> float:
    """Angle from the nose to the direction of travel per unit of curvature in a steady turn, rad m."""
    return vehicle.cg_to_rear_axle - rear_slip_per_acceleration(vehicle) * speed**2


def spare_grip(grip: float, used: float, least_share: float = 0.0) -> float:
    """What the friction circle leaves at a right angle to the acceleration that is `used`, m/s2."""
    return math.sqrt(max(grip**2 - used**2, (least_share * grip) ** 2))
