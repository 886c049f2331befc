"""Anderson's threat Φ, chapter 3, and the share K of the wheel that it earns the planner, chapter 4.

Φ is a share of the front tyres' grip, whatever the metric, so that one pair of thresholds suits every car and road.
"""

import math

import numpy as np

from handrail.config import Config
from handrail.config.methods import BlendedConfig, Norm
from handrail.controller.blended import planner
from handrail.controller.blended.model import ACCELERATION, FRONT_SLIP, HEADING, LATERAL_SPEED, OFFSET, SAMPLE_TIME
from handrail.controller.blended.planner import DEGREE, Plan, Task
from handrail.models.single_track import GRAVITY
from handrail.signals.arrays import Floats

VIOLATION_WEIGHT = 250.0  # ρ_SI, for each m2: 0.1 m outside the corridor weighs as much as 3° of slip


def slip_at_grip(config: Config) -> float:
    """The slip angle at which the linear front tyres would use all their grip, rad."""
    vehicle = config.vehicle
    load = vehicle.mass * GRAVITY * vehicle.cg_to_rear_axle / vehicle.wheelbase
    return config.road.friction * load / vehicle.cornering_stiffness_front


def reduce(values: Floats, norm: Norm) -> float:
    """Table 3.1. Its 2-norm divides by p, and so is the root mean square over √p."""
    if norm == "first":
        return abs(float(values[0]))
    if norm == "mean":
        return abs(float(values.mean()))
    if norm == "two":
        return math.sqrt(values @ values) / len(values)
    return float(np.abs(values).max())


def threat_of(config: Config, task: Task, plan: Plan) -> float:
    settings, grip = config.blended, config.road.friction * GRAVITY
    if settings.metric == "constant_radius":
        return constant_radius_acceleration(task) / grip
    if settings.metric == "acceleration":
        return reduce(plan.outputs[ACCELERATION], settings.norm) / grip
    if settings.metric == "slip":
        return reduce(plan.outputs[FRONT_SLIP], settings.norm) / slip_at_grip(config)
    # (3.1) and (3.3), without the halves: with them Φ_J would be Φ_α / √2 where no other term counts.
    cost = planner.SLIP_WEIGHT * plan.outputs[FRONT_SLIP] ** 2 + planner.STEER_WEIGHT * plan.steer**2
    cost += planner.CHANGE_WEIGHT * plan.change**2 + VIOLATION_WEIGHT * (DEGREE * plan.violation) ** 2
    return math.sqrt(reduce(cost, settings.norm) / planner.SLIP_WEIGHT) / slip_at_grip(config)


def constant_radius_acceleration(task: Task) -> float:
    """The baseline of section 3.3: m/s2 for the gentlest single arc that clears the corridor's worst corner."""
    times = SAMPLE_TIME * np.arange(1, len(task.curvature) + 1)
    road_drift = np.cumsum(task.curvature) * task.speed**2 * SAMPLE_TIME
    road_turn = (np.cumsum(road_drift) - 0.5 * road_drift) * SAMPLE_TIME
    straight_on = (
        task.state[OFFSET] + (task.state[LATERAL_SPEED] + task.speed * task.state[HEADING]) * times - road_turn
    )
    sideways = np.maximum(np.maximum(task.right - straight_on, straight_on - task.left), 0.0)
    return float((2.0 * sideways * task.speed**2 / ((task.speed * times) ** 2 + sideways**2)).max())


def authority(settings: BlendedConfig, threat: float, disagreement: float) -> float:
    """K of (4.2) and (4.3), which rises with the threat, or K_aug of (4.4). `disagreement` is u_MPC − u_dr, rad."""
    share = min(max((threat - settings.engage) / (settings.autonomy - settings.engage), 0.0), 1.0)
    if settings.augment:
        share += (1.0 - share) * (1.0 - math.exp(-abs(disagreement) / (2.0 * planner.MAX_STEER)))
    return share
