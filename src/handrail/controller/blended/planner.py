"""The MPC that plans the path of least front slip through a corridor, (2.34), or along its middle, (2.30)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from handrail.config import Config
from handrail.controller.blended import model
from handrail.controller.blended.model import CENTRE, CURVATURE, FRONT_SLIP, MOMENT, NOSE, SAMPLE_TIME, STEER, TAIL
from handrail.controller.qp import OsqpSolver, QuadraticProgram, solve_qp
from handrail.signals.arrays import Floats

# Table 2.2. The thesis weighs angles in degrees against a slack in metres.
SLIP_WEIGHT = 0.2657  # R_αα
STEER_WEIGHT = 0.01  # R_u
CHANGE_WEIGHT = 0.01  # R_Δu
SLACK_WEIGHT = 1e5  # ρ_ε
MAX_STEER = math.radians(10.0)
MAX_STEER_RATE = math.radians(15.0)  # rad/s
DEGREE = math.radians(1.0)

PATH_WEIGHT = 30.0  # R_yy, for each m2: tight enough to hold a double lane change within a few centimetres
MOMENT_WEIGHT = 0.5  # for the square of the yaw moment's share of its limit
SPEED_RATIO = 1.02  # between neighbouring speeds at which the model is condensed
CHECKED = slice(1, None, 2)  # the steps at which the corridor is enforced: it has a bound every 0.1 s


@dataclass(slots=True)
class Task:
    """What one plan starts from and must keep to. Arrays have one element for each step."""

    speed: float  # m/s
    state: Floats  # (STATES,)
    curvature: Floats
    right: Floats  # m, bounds for the car's centre line
    left: Floats
    last_steer: float  # rad, the previous plan's first move
    max_rate: float  # rad/s
    steer_range: tuple[float, float]  # rad


@dataclass(slots=True)
class Plan:
    steer: Floats  # rad at each step
    change: Floats  # rad, from the step before
    moment: float  # N m, the first move
    outputs: Floats  # (outputs, steps)
    violation: Floats  # m outside the corridor at each step


class Planner:
    """The variables are the moves of the wheel in degrees, those of the moment as shares, and the slack in metres."""

    def __init__(self, config: Config) -> None:
        self._config, self._settings = config, config.blended
        steps = self._settings.steps
        moves = self._moves = min(self._settings.moves, steps)
        hold = np.eye(moves)[np.minimum(np.arange(steps), moves - 1)]  # the last move is held to the end
        size = moves * (2 if self._settings.yaw_moment else 1) + 1
        self._steer, self._moment = np.zeros((2, steps, size))  # from the variables to the inputs at each step
        self._steer[:, :moves] = DEGREE * hold
        if self._settings.yaw_moment:
            self._moment[:moves, moves:-1] = config.gate.max_yaw_moment * np.eye(moves)
        self._changes = np.eye(moves, size) - np.eye(moves, size, -1)
        self._osqp = OsqpSolver() if self._settings.solver == "osqp" else None
        self._matrices = lru_cache(maxsize=256)(self._condense)

    def reset(self) -> None:
        if self._osqp:
            self._osqp.reset()

    def plan(self, task: Task) -> Plan | None:
        """None when no solver finds the plan."""
        program, free, gain = self.program(task)
        solution = self._osqp.solve(program) if self._osqp else None
        if solution is None and (solution := solve_qp(program)) is None:
            return None
        outputs, steer = free + gain @ solution, self._steer @ solution
        ends = outputs[[NOSE, TAIL]]
        violation = np.zeros(len(steer))
        violation[CHECKED] = np.maximum(np.maximum(ends - task.left, task.right - ends).max(axis=0), 0.0)[CHECKED]
        return Plan(
            steer, np.diff(steer, prepend=task.last_steer), float(self._moment[0] @ solution), outputs, violation
        )

    def program(self, task: Task) -> tuple[QuadraticProgram, Floats, Floats]:
        """The QP, and its outputs as free + gain·x."""
        response, gain, hessian, rows = self._matrices(round(math.log(task.speed, SPEED_RATIO)))
        free = response.from_state @ task.state + response.from_input[CURVATURE] @ task.curvature
        gradient = SLIP_WEIGHT / DEGREE**2 * (free[FRONT_SLIP] @ gain[FRONT_SLIP])
        gradient[0] -= CHANGE_WEIGHT * task.last_steer / DEGREE
        size, moves = len(gradient), self._moves
        lower, upper = np.full(size + len(rows), -np.inf), np.full(size + len(rows), np.inf)
        lower[:moves], upper[:moves] = task.steer_range[0] / DEGREE, task.steer_range[1] / DEGREE
        lower[moves : size - 1], upper[moves : size - 1] = -1.0, 1.0
        change = min(task.max_rate, MAX_STEER_RATE) * SAMPLE_TIME / DEGREE
        lower[size : size + moves], upper[size : size + moves] = -change, change
        lower[size] += task.last_steer / DEGREE
        upper[size] += task.last_steer / DEGREE
        if self._settings.objective == "path":
            gradient += PATH_WEIGHT * ((free[CENTRE] - 0.5 * (task.left + task.right)) @ gain[CENTRE])
        else:
            ends = free[[NOSE, TAIL], CHECKED]
            first = size + moves
            upper[first : first + ends.size] = (task.left[CHECKED] - ends).ravel()
            lower[first + ends.size :] = (task.right[CHECKED] - ends).ravel()
        return QuadraticProgram(hessian, gradient, rows, lower, upper), free, gain

    def _condense(self, speed_index: int) -> tuple[model.Response, Floats, Floats, Floats]:
        """The model at one speed: its response, the outputs' gain from the variables, the Hessian and the rows."""
        response = model.horizon_response(self._config, SPEED_RATIO**speed_index)
        gain = response.from_input[STEER] @ self._steer + response.from_input[MOMENT] @ self._moment
        slip, steer = gain[FRONT_SLIP] / DEGREE, self._steer / DEGREE
        hessian = SLIP_WEIGHT * slip.T @ slip + STEER_WEIGHT * steer.T @ steer
        hessian += CHANGE_WEIGHT * self._changes.T @ self._changes
        others = np.arange(self._moves, len(hessian))
        hessian[others, others] += np.append(np.full(len(others) - 1, MOMENT_WEIGHT), SLACK_WEIGHT)
        if self._settings.objective == "path":
            return response, gain, hessian + PATH_WEIGHT * gain[CENTRE].T @ gain[CENTRE], self._changes
        ends = gain[[NOSE, TAIL], CHECKED].reshape(-1, len(hessian))
        slack = np.eye(len(hessian))[-1]
        return response, gain, hessian, np.vstack([self._changes, ends - slack, ends + slack])
