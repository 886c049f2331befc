"""The MPC that flies the default mode's steering."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import LinearConstraint, minimize

from handrail.controller.combined import mpc
from handrail.controller.qp import solve_qp
from handrail.threat.course import Sideways
from support.frames import run

SWERVE = {
    "duration": 5,
    "ego": {"speed": 28},
    "driver": {"kind": "distracted"},
    "actors": [{"station": 4.3 + 28 * 2.0, "seen_from": 0.5}],
}


def test_its_model_is_the_exact_solution_of_the_lagged_double_integrator():
    moves, lag = np.random.default_rng(0).normal(size=mpc.MOVES), 0.2
    offsets, speeds = mpc.responses(Sideways(0.3, -0.5, 0.0, 0.0, 1.2, 0.0), lag)

    def rates(time, state):
        return state[1], state[2], (moves[min(np.searchsorted(mpc.ENDS, time), mpc.MOVES - 1)] - state[2]) / lag

    exact = solve_ivp(rates, (0, mpc.ENDS[-1]), [0.3, -0.5, 1.2], t_eval=mpc.ENDS, max_step=0.002).y
    np.testing.assert_allclose([offsets @ [*moves, 1], speeds @ [*moves, 1]], exact[:2], atol=0.01)


def test_a_second_solver_finds_the_same_first_move(monkeypatch):
    solved = []

    def spy(problem):
        solved.append((problem, solve_qp(problem)))
        return solved[-1][1]

    monkeypatch.setattr(mpc, "solve_qp", spy)
    assert not run(**SWERVE).outcome.collision
    assert len(solved) > 30 and all(solution is not None for _, solution in solved)
    for problem, solution in solved[::8]:
        size, scale = len(solution), np.abs(problem.hessian).mean()
        hessian, gradient = problem.hessian / scale, problem.gradient / scale
        bounded = np.isfinite(problem.lower) | np.isfinite(problem.upper)
        rows = np.vstack([np.eye(size), problem.rows])[bounded]
        other = minimize(
            lambda x, h=hessian, g=gradient: (0.5 * x @ h @ x + g @ x, h @ x + g),
            np.zeros(size),
            jac=True,
            method="SLSQP",
            constraints=LinearConstraint(rows, problem.lower[bounded], problem.upper[bounded]),
            options={"maxiter": 1000, "ftol": 1e-12},
        )
        assert other.x[0] == pytest.approx(solution[0], abs=0.02)


def test_if_the_solve_fails_it_brakes_and_says_so(monkeypatch):
    monkeypatch.setattr(mpc, "solve_qp", lambda problem: None)
    result = run(**SWERVE)
    assert result["brake"].max() == 9 and not result["steer"].any() and result.outcome.impact_speed < 20
    assert any(one.status == "degraded" and "solve failed" in one.diagnostic for one in result.decisions)
