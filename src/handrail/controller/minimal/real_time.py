"""Real-time iteration: one linearisation about the last plan and one condensed QP in each frame."""

import numpy as np

from handrail.config import Config
from handrail.controller.minimal import model
from handrail.controller.minimal.model import BRAKE, INPUTS, OUTPUTS
from handrail.controller.minimal.problem import INPUT_WEIGHTS, SLACK_CURVATURE, SLACK_WEIGHT, Problem
from handrail.controller.qp import QuadraticProgram, solve_qp
from handrail.models.compiled import BoundCall
from handrail.signals.arrays import Floats

# Braking costs cornering force to second order, which a linear model cannot see: against the weight of a broken
# constraint, the brake would jump between its limits. This stands for that curvature, and is zero at a fixed point.
BRAKE_DAMPING = 800.0
MIN_SLACK = 1e-9
MODEL_TOLERANCE = np.array([5e-3, 5e-3, 5e-4, 5e-4])  # m and rad by which the linear model may miss each output


class RealTimeSolver:
    def __init__(self, config: Config) -> None:
        steps = self._steps = config.minimal.steps
        self._iterations = config.minimal.iterations
        self._arguments = (
            np.zeros(model.STATES),
            np.zeros((steps, INPUTS)),
            np.zeros((steps, model.DISTURBANCES)),
            np.zeros(model.PARAMETERS),
        )
        functions = model.horizon_functions(config.vehicle, config.minimal)
        self._predict, self._linearise = (BoundCall(function, self._arguments) for function in functions)
        self._brakes = np.arange(BRAKE, INPUTS * steps, INPUTS)  # among the variables
        self.slack = 0.0  # ε of the last plan: by how much it breaks a constraint
        self._program = _empty_program(steps)

    def predict(self, problem: Problem, inputs: Floats) -> list[Floats]:
        """States and outputs after each step, valid until the next call."""
        self._load(problem, inputs)
        self._predict.run()
        return self._predict.outputs

    def solve(self, problem: Problem, guess: Floats) -> Floats | None:
        """The inputs, (steps, INPUTS), or None if the first QP fails.

        Where the plan has moved so far that the linear model mispredicts it, it is linearised again.
        """
        plan = None
        for _ in range(self._iterations):
            solution = solve_qp(self.condense(problem, guess))
            if solution is None:
                break
            plan, self.slack = solution[:-1].reshape(-1, INPUTS), float(solution[-1])
            outputs, derivatives = self._linearise.outputs
            expected = outputs.ravel() + derivatives @ (plan - guess).ravel()
            self._arguments[1][:] = guess = plan
            self._predict.run()
            if (np.abs(self._predict.outputs[1] - expected.reshape(-1, OUTPUTS)) <= MODEL_TOLERANCE).all():
                break
        return plan

    def condense(self, problem: Problem, guess: Floats) -> QuadraticProgram:
        """The QP in all inputs and the slack, valid until the next call."""
        self._load(problem, guess)
        self._linearise.run()
        outputs, derivatives = self._linearise.outputs
        program, count, size = self._program, OUTPUTS * self._steps, INPUTS * self._steps
        program.rows[:count, :size] = program.rows[count : 2 * count, :size] = derivatives
        free = outputs.ravel() - derivatives @ guess.ravel()
        first_row = size + 1
        program.lower[:size], program.upper[:size] = problem.input_lower.ravel(), problem.input_upper.ravel()
        program.upper[first_row : first_row + count] = problem.output_upper.ravel() - free
        program.lower[first_row + count : first_row + 2 * count] = problem.output_lower.ravel() - free
        program.upper[first_row + 2 * count :].reshape(-1, INPUTS)[:] = problem.max_change
        program.lower[first_row + 2 * count :].reshape(-1, INPUTS)[:] = -problem.max_change
        damping = BRAKE_DAMPING if self.slack > MIN_SLACK else 0.0
        program.hessian[self._brakes, self._brakes] = 2.0 * INPUT_WEIGHTS[BRAKE] + damping
        program.gradient[self._brakes] = -damping * guess[:, BRAKE]
        return program

    def _load(self, problem: Problem, inputs: Floats) -> None:
        state, held_inputs, disturbances, parameters = self._arguments
        state[:], held_inputs[:] = problem.state, inputs
        disturbances[:], parameters[:] = problem.disturbances, problem.parameters


def _empty_program(steps: int) -> QuadraticProgram:
    """The rows are: outputs under their upper bounds, outputs over their lower bounds, changes of the inputs."""
    count, size = OUTPUTS * steps, INPUTS * steps
    rows = np.zeros((2 * count + size - INPUTS, size + 1))
    rows[:count, size], rows[count : 2 * count, size] = -1.0, 1.0
    rows[2 * count :, :size] = np.eye(size - INPUTS, size, INPUTS) - np.eye(size - INPUTS, size)
    lower, upper = np.full(size + 1 + len(rows), -np.inf), np.full(size + 1 + len(rows), np.inf)
    lower[size] = 0.0  # (13d)
    hessian = np.diag(2.0 * np.append(np.tile(INPUT_WEIGHTS, steps), SLACK_CURVATURE))  # (13a)
    return QuadraticProgram(hessian, np.append(np.zeros(size), SLACK_WEIGHT), rows, lower, upper)
