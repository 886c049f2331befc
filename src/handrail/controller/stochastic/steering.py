"""The steering input: the quadratic program (4.20), across the road, between bounds that differ at each step."""

from dataclasses import dataclass

import numpy as np

from handrail.config import Config
from handrail.controller.corridor import LEFT, RIGHT, drivable
from handrail.controller.qp import QuadraticProgram, solve_qp
from handrail.controller.stochastic.keep_out import KeepOut
from handrail.frame import Marking
from handrail.models.limits import limits_at
from handrail.models.single_track import GRAVITY, spare_grip
from handrail.signals.arrays import STEP, STEPS, TIMES, Floats
from handrail.signals.scene import STATIONS, Scene
from handrail.threat.course import sideways
from handrail.threat.measures import steering_delay

MOVES = np.array([0.0, 0.2, 0.4, 0.6, 0.8, 1.1, 1.4, 1.8, 2.2, 2.7, 3.3, 4.0])  # s at which the input changes
GRIP = 0.7  # of the friction limit, for steering and braking together
LEAST_STEERING_SHARE = 0.1**0.5  # of that, which counts for steering however hard the car brakes
LINE_MARGIN = 0.1  # m between the car and a solid line or the road's edge
SWERVE_MARGIN = 0.4  # m, the same at the far side of a swerve, which the car ends wider than its linear model
FIRST_BOUND = 3  # steps; before it, steering changes nothing
TOLERANCE = 0.1  # m by which a plan may overstep, and still count as keeping its bounds
JERK_COST = 0.3  # beside 1 for (m/s2)² over a second
SIDEWAYS_COST = 0.3, 5.0  # for (m/s)² across the road, until the last set is passed and after it
OVERSTEP_COST = 2e4  # for m²

_SPANS = np.diff(MOVES)
_CHANGES = np.diff(np.eye(len(_SPANS)), axis=0)
_INPUT_COST = np.diag(_SPANS) + JERK_COST * _CHANGES.T @ _CHANGES


@dataclass(slots=True)
class Swerve:
    acceleration: float  # m/s2 across the road, to command now
    effort: float  # the plan's largest, as a share of what the car can do
    overstep: float  # m by which it fails to keep its bounds
    station: Floats
    offset: Floats
    right: Floats  # the bounds on the car's centre
    left: Floats


def road_bounds(config: Config, scene: Scene, crossing: int = 0) -> tuple[float, float]:
    """Right and left bounds on the car's centre. A solid line may be crossed on the side `crossing`."""
    road, bounds = scene.road, []
    for side, marking in ((RIGHT, road.right), (LEFT, road.left)):
        # Once the car is over a solid line, it is not thrown back.
        over = side * road.offset + 0.5 * config.vehicle.width > 0.5 * road.width + 0.3
        kept = marking == Marking.SOLID and side != crossing and not over
        reach = 0.5 * road.width if kept else drivable(road, side)
        margin = SWERVE_MARGIN if side == crossing else LINE_MARGIN
        bounds.append(side * (reach - 0.5 * config.vehicle.width - margin))
    return bounds[0], bounds[1]


def object_bounds(
    config: Config, keep_out: KeepOut, station: Floats, way: Floats, passing: tuple[int, int] | None
) -> tuple[Floats, Floats]:
    """Right and left bounds on the car's centre from the sets that it is beside, in place of Algorithm 3.

    `passing` is an object and our side of it. Every other is passed on the side on which `way` lies.
    """
    shadows, vehicle = keep_out.shadows, config.vehicle
    ahead, behind = (
        shadows.rear > station + vehicle.cg_to_front_bumper,
        shadows.front < station - vehicle.cg_to_rear_bumper,
    )
    beside = ~(ahead | behind) & keep_out.heeded[:, None]
    # A step more at each end, since the meeting begins and ends between steps.
    beside[:, :-1] |= beside[:, 1:].copy()
    beside[:, 1:] |= beside[:, :-1].copy()
    right, left = shadows.right - 0.5 * vehicle.width, shadows.left + 0.5 * vehicle.width
    first, objects = beside.argmax(axis=1), np.arange(len(beside))
    if passing is not None:
        index, side = passing
        edge = (left if side == LEFT else right)[index, first[index]]
        way = np.interp(np.arange(STEPS), [0, max(first[index], 1)], [way[0], edge])
    on_left = way[first] > 0.5 * (right + left)[objects, first]
    if passing is not None:
        on_left[index] = side == LEFT
    return (
        np.where(beside & on_left[:, None], left, -np.inf).max(axis=0),
        np.where(beside & ~on_left[:, None], right, np.inf).min(axis=0),
    )


def plan_swerve(
    config: Config, scene: Scene, station: Floats, right: Floats, left: Floats, braking: float
) -> Swerve | None:
    """The gentlest steering between the bounds, or that which oversteps them least. None if the solver fails."""
    speed, motion = scene.car.speed, sideways(config, scene)
    lag = max(steering_delay(config, speed), 0.02)
    # The input is a lateral acceleration that the car follows with a lag. These are its step responses.
    since = np.maximum(TIMES[:, None] - MOVES, 0.0)
    rate = since - lag * (1 - np.exp(-since / lag))
    move = 0.5 * since**2 - lag * rate
    free_rate = motion.speed + motion.acceleration * (TIMES - rate[:, 0])
    free = motion.offset + motion.speed * TIMES + motion.acceleration * (0.5 * TIMES**2 - move[:, 0])
    rate, move = -np.diff(rate), -np.diff(move)

    limits = limits_at(config, speed)
    spare = spare_grip(GRIP * config.road.friction * GRAVITY, braking, LEAST_STEERING_SHARE)
    most = min(spare, limits.evasion_angle / limits.per_acceleration)
    bend = speed**2 * np.interp(np.interp(MOVES[:-1], TIMES, station), STATIONS, scene.road.curvature)
    bend = np.clip(bend, -0.8 * most, 0.8 * most)

    steps = slice(FIRST_BOUND, None)
    count, ones = len(_SPANS), np.ones((STEPS - FIRST_BOUND, 1))
    bounded = np.flatnonzero((right != right[-1]) | (left != left[-1]))
    weighted = rate.T * np.where(np.arange(STEPS) < bounded.max(initial=0), *SIDEWAYS_COST) * STEP
    hessian = np.zeros((count + 1, count + 1))
    hessian[:count, :count] = _INPUT_COST + weighted @ rate
    hessian[count, count] = OVERSTEP_COST
    problem = QuadraticProgram(
        hessian,
        np.append(weighted @ free_rate, 0.0),
        np.block([[move[steps], ones], [move[steps], -ones]]),
        np.concatenate([-most - bend, [0.0], (right - free)[steps], -np.inf * ones[:, 0]]),
        np.concatenate([most - bend, [np.inf], np.inf * ones[:, 0], (left - free)[steps]]),
    )
    solution = solve_qp(problem)
    if solution is None:
        return None
    inputs = solution[:count]
    effort = float(np.abs(inputs).max() / most)
    return Swerve(float(inputs[0]), effort, float(solution[-1]), station, free + move @ inputs, right, left)
