"""Algorithms 1 to 3 without a polytope: a state is in the safe set (13) exactly when its forward run is feasible."""

from dataclasses import replace
from importlib import import_module

import numpy as np

from handrail.config import Config
from handrail.models.kernel import Floats1, kernel
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Scene
from handrail.threat.safe_set.polytopes import in_convex_hull, safe_set
from handrail.threat.safe_set.problem import (
    SETTLING_STEPS,
    Gains,
    Problem,
    State,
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
    """Whether this driver keeps (9) over the horizon, and ends in the terminal set."""
    vehicle = problem.vehicle
    ends = vehicle.cg_to_front_bumper, vehicle.cg_to_rear_bumper, vehicle.cg_to_front_axle, vehicle.cg_to_rear_axle
    return _copes(problem, gains, problem.max_offset - 0.5 * vehicle.width, *ends)


def advanced(row: Floats1, state: State, steer: float, turn_rate: float) -> float:
    own = row[0] * state.lateral_speed + row[1] * state.yaw_rate + row[2] * state.heading + row[3] * state.offset
    return own + row[4] * steer + row[5] * turn_rate


@kernel
def _copes(
    problem: Problem, gains: Gains, room: float, nose: float, tail: float, to_front: float, to_rear: float
) -> bool:
    model, speed, max_slip = problem.model, problem.speed, problem.max_slip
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
        before = State(sideways, yaw_rate, heading, offset)
        sideways, yaw_rate = advanced(model[0], before, steer, turn_rate), advanced(model[1], before, steer, turn_rate)
        heading, offset = advanced(model[2], before, steer, turn_rate), advanced(model[3], before, steer, turn_rate)
        if step > last:
            change = (
                abs(sideways - before.lateral_speed) + abs(yaw_rate - before.yaw_rate) + abs(offset - before.offset)
            )
            if change + abs(yaw_rate - turn_rate) < SETTLED:
                break
    return True
