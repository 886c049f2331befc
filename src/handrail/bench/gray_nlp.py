"""Gray's problem (13) as a whole nonlinear program, for IPOPT and fatrop: the yardstick of the real-time solver."""

from typing import Any, Literal

import casadi
import numpy as np

from handrail.config import Config
from handrail.controller.minimal import model
from handrail.controller.minimal.model import INPUTS, OUTPUTS, STATES
from handrail.controller.minimal.problem import INPUT_WEIGHTS, SLACK_CURVATURE, SLACK_WEIGHT, Problem
from handrail.signals.arrays import Floats

ITERATION_LIMIT = 200
WARM_BARRIER = 1e-7  # the first barrier parameter: of 1e-4 to 1e-8, the one with which both are fastest


class NonlinearSolver:
    """Multiple shooting with exact derivatives. Each solve starts from the guess and from the last multipliers.

    Fatrop takes only constraints within one stage, so for it the state also carries the slack and the last input.
    """

    def __init__(
        self, config: Config, name: Literal["ipopt", "fatrop"], tolerance: float, barrier: float = WARM_BARRIER
    ) -> None:
        steps, step = config.minimal.steps, model.step_function(config.vehicle, config.minimal.tyre_shape)
        self._steps, self._staged, self._run = steps, name == "fatrop", step.mapaccum(steps)
        self._width = STATES + (1 + INPUTS if self._staged else 0)
        states = [casadi.SX.sym("state", self._width) for _ in range(steps + 1)]
        inputs = [casadi.SX.sym("input", INPUTS) for _ in range(steps)]
        slack = states[0][STATES] if self._staged else casadi.SX.sym("slack")
        disturbances = casadi.SX.sym("disturbances", model.DISTURBANCES, steps)
        parameters = casadi.SX.sym("parameters", model.PARAMETERS)
        variables, constraints, cost = [], [], SLACK_WEIGHT * slack + SLACK_CURVATURE * slack**2
        for index, (state, move) in enumerate(zip(states, inputs, strict=False)):
            after, outputs = step.call([state[:STATES], move, disturbances[:, index], parameters])
            if self._staged:
                ease, last = state[STATES], state[STATES + 1 :]
                after = casadi.vertcat(after, ease, move)
            else:
                ease, last = slack, inputs[index - 1]
            variables += [state, move]
            constraints += [states[index + 1] - after, outputs - ease, outputs + ease, move - last]
            cost += casadi.dot(INPUT_WEIGHTS, move**2)
        program = {
            "x": casadi.vertcat(*variables, states[-1], *([] if self._staged else [slack])),
            "p": casadi.vertcat(casadi.vec(disturbances), parameters),
            "f": cost,
            "g": casadi.vertcat(*constraints),
        }
        own = {"print_level": 0, "tol": tolerance, "max_iter": ITERATION_LIMIT, "mu_init": barrier}
        options: dict[str, Any] = {"print_time": False, name: own}
        if self._staged:
            equality = ([True] * self._width + [False] * (2 * OUTPUTS + INPUTS)) * steps
            options |= {"structure_detection": "auto", "equality": equality}
        else:
            options[name] |= {"sb": "yes", "warm_start_init_point": "yes"}
            options[name] |= {f"warm_start_{push}_push": 1e-6 for push in ("bound", "slack_bound", "mult_bound")}
        self._solver = casadi.nlpsol("gray", name, program, options)
        self._multipliers: dict[str, Any] = {}

    def arguments(self, problem: Problem, guess: Floats) -> dict[str, Any]:
        """What `solve` takes. It is apart so that a benchmark can leave its cost out."""
        steps, width = self._steps, self._width
        start, lower, upper = (np.full((steps + 1, width + INPUTS), fill) for fill in (0.0, -np.inf, np.inf))
        start[1:, :STATES] = np.array(
            self._run(problem.state, guess.T, problem.disturbances.T, problem.parameters)[0]
        ).T
        start[0, :STATES] = lower[0, :STATES] = upper[0, :STATES] = problem.state
        start[:-1, width:], lower[:-1, width:], upper[:-1, width:] = guess, problem.input_lower, problem.input_upper
        lower[-1, width] = 0.0  # the slack, where it follows the last state
        if self._staged:
            start[1:, STATES + 1 : width] = guess
            lower[0, STATES:width], upper[0, STATES + 1 : width] = 0.0, 0.0
        size = start.size - INPUTS + (not self._staged)
        change = np.vstack([np.full(INPUTS, np.inf), np.tile(problem.max_change, (steps - 1, 1))])
        joins, free = np.zeros((steps, width)), np.full((steps, OUTPUTS), np.inf)
        values = {
            "x0": start.ravel()[:size],
            "lbx": lower.ravel()[:size],
            "ubx": upper.ravel()[:size],
            "lbg": np.hstack([joins, -free, problem.output_lower, -change]).ravel(),
            "ubg": np.hstack([joins, problem.output_upper, free, change]).ravel(),
            "p": np.append(problem.disturbances, problem.parameters),
        }
        return {key: casadi.DM(value) for key, value in values.items()}

    def solve(self, arguments: dict[str, Any]) -> Floats | None:
        """The inputs, (steps, INPUTS), or None if the solver reports failure."""
        result = self._solver.call(arguments | self._multipliers)
        if not self._solver.stats()["success"]:
            self._multipliers = {}
            return None
        self._multipliers = {"lam_x0": result["lam_x"], "lam_g0": result["lam_g"]}
        stages = result["x"].full().ravel()[: self._steps * (self._width + INPUTS)]
        return stages.reshape(self._steps, -1)[:, self._width :]
