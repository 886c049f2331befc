"""Algorithms 1 to 3 without a polytope: a state is in the safe set (13) exactly when its forward run is feasible."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from handrail.config import Config
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Scene
from handrail.threat.safe_set.polytopes import in_convex_hull, safe_set
from handrail.threat.safe_set.problem import (
    SETTLING_STEPS,
    Gains,
    Problem,
    applies,
    build_problem,
    mean_driver,
    possible_drivers,
)

SETTLED = 1e-5  # m/s, rad/s and m in a step: the run has reached its equilibrium


class SafeSetTest:
    def __init__(self, config: Config) -> None:
        self._config = config
        if config.safe_set.algorithm == 3 and config.safe_set.convex_hull:
            import_module("scipy.optimize")  # now, and not in the first frame that needs the hull

    def step(self, scene: Scene, driver: DriverEstimate) -> bool:
        """Ali's flag `Safe`, by the configured algorithm. True where the method does not apply."""
        if not applies(scene):
            return True
        settings = self._config.safe_set
        problem = build_problem(self._config, scene, driver.preview_time)
        if settings.algorithm == 1:
            return copes(problem, mean_driver(scene, driver))
        drivers = possible_drivers(settings, scene, driver)
        if settings.algorithm == 2:
            return all(copes(problem, gains) for gains in drivers)  # (17)
        if any(copes(problem, gains) for gains in drivers):  # (16)
            return True
        if not settings.convex_hull:
            return False
        # An explicit invariant set takes seconds to build, so the hull is that of the sets with the plain end.
        sets = [safe_set(replace(problem, invariant_end=False), gains) for gains in drivers]
        return in_convex_hull(sets, np.array(problem.state))  # (18)


def copes(problem: Problem, gains: Gains) -> bool:
    """Whether this driver keeps (9) over the horizon, and ends in the terminal set.

    Plain floats: at four states they are several times faster than numpy.
    """
    vehicle, speed, max_slip = problem.vehicle, problem.speed, problem.max_slip
    nose, tail = vehicle.cg_to_front_bumper, vehicle.cg_to_rear_bumper
    to_front, to_rear = vehicle.cg_to_front_axle, vehicle.cg_to_rear_axle
    room = problem.max_offset - 0.5 * vehicle.width
    (a0, a1, _, _, a4, _), (b0, b1, _, _, b4, _), (c0, c1, _, _, c4, c5), (d0, d1, d2, _, d4, d5) = (
        problem.model.tolist()
    )
    sideways, yaw_rate, heading, offset = problem.state
    last = len(problem.previews) - 1
    for step in range(last + 1 + (SETTLING_STEPS if problem.invariant_end else 0)):
        known = step if step < last else last  # beyond the horizon the road keeps its last bend
        steer = gains.offset * offset + gains.heading * (heading + problem.previews[known]) + gains.bias
        if not (
            abs(offset + nose * heading) <= room  # (8a)
            and abs(offset - tail * heading) <= room  # (8b)
            and abs((sideways + to_front * yaw_rate) / speed - steer) <= max_slip
            and abs(sideways - to_rear * yaw_rate) <= max_slip * speed
        ):
            return False
        turn_rate = problem.turn_rates[known]
        before = sideways, yaw_rate, offset
        sideways, yaw_rate, heading, offset = (
            a0 * sideways + a1 * yaw_rate + a4 * steer,
            b0 * sideways + b1 * yaw_rate + b4 * steer,
            c0 * sideways + c1 * yaw_rate + heading + c4 * steer + c5 * turn_rate,
            d0 * sideways + d1 * yaw_rate + d2 * heading + offset + d4 * steer + d5 * turn_rate,
        )
        if step > last:
            change = abs(sideways - before[0]) + abs(yaw_rate - before[1]) + abs(offset - before[2])
            if change + abs(yaw_rate - turn_rate) < SETTLED:
                break
    return True
