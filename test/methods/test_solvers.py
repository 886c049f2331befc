"""The QP solvers against each other and SLSQP; the real-time iteration against IPOPT; the compiled model."""

import casadi
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import LinearConstraint, minimize

from handrail import load_config
from handrail.bench.gray_nlp import NonlinearSolver
from handrail.controller.minimal.problem import Problem
from handrail.controller.minimal.real_time import RealTimeSolver
from handrail.controller.qp import OsqpSolver, QuadraticProgram, solve_qp
from handrail.models.compiled import compiled
from handrail.models.four_wheel import FourWheelCar
from handrail.resources import shipped

GRAY = load_config(shipped("config") / "vehicles" / "gray.yaml", {"minimal.tyre_shape": 0.5})
STEPS = GRAY.minimal.steps
NO_INPUTS = np.zeros((STEPS, 2))


def random_program(seed):
    rng = np.random.default_rng(seed)
    root, rows = rng.normal(size=(6, 6)), rng.normal(size=(5, 6))
    return QuadraticProgram(root @ root.T + np.eye(6), 5 * rng.normal(size=6), rows, -rng.random(11), rng.random(11))


def test_both_solvers_agree_with_slsqp():
    osqp = OsqpSolver()
    for seed in range(10):
        qp = random_program(seed)
        expected = minimize(
            lambda x, qp=qp: 0.5 * x @ qp.hessian @ x + qp.gradient @ x,
            np.zeros(6),
            constraints=LinearConstraint(np.vstack([np.eye(6), qp.rows]), qp.lower, qp.upper),
            tol=1e-12,
        ).x
        np.testing.assert_allclose(solve_qp(qp), expected, atol=1e-5)
        np.testing.assert_allclose(osqp.solve(qp), expected, atol=3e-3)


@pytest.mark.parametrize("field", ["gradient", "rows", "lower", "upper"])
def test_a_nan_is_a_failure_and_leaves_no_trace(field):
    broken, osqp = random_program(0), OsqpSolver()
    getattr(broken, field).flat[2] = np.nan
    assert solve_qp(broken) is None
    assert osqp.solve(broken) is None
    assert osqp.solve(random_program(0)) is not None


def test_infeasible_and_unfinished_solves_are_failures():
    infeasible = random_program(0)
    infeasible.lower[6], infeasible.upper[6] = 1e3, 1e3 + 1
    assert solve_qp(infeasible) is None
    assert OsqpSolver().solve(infeasible) is None
    assert solve_qp(random_program(0), iteration_limit=1) is None
    assert OsqpSolver(max_iter=2).solve(random_program(0)) is None


def gray_problem(speed=22.0, heading=0.0, offset=0.0, curvature=0.0, steer=0.0, gains=(0.0, 0.0)):
    bounds = np.tile([0.765, 0.765, 0.07, 0.07], (STEPS, 1))
    return Problem(
        state=np.array([speed, 0.0, speed * curvature * 0.8, heading, offset, 0.0]),
        disturbances=np.tile([curvature, steer], (STEPS, 1)),
        parameters=np.array([1.0, *gains, 0.0, 0.4]),
        output_lower=-bounds,
        output_upper=bounds,
        input_lower=NO_INPUTS + np.array([-0.1, 0.0]),
        input_upper=NO_INPUTS + np.array([0.1, 0.6]),
        max_change=np.array([0.016, 0.12]),
    )


@pytest.fixture(scope="module")
def ipopt():
    return NonlinearSolver(GRAY, "ipopt", 1e-10, barrier=1e-3)


@pytest.mark.parametrize(
    "problem",
    [
        gray_problem(heading=0.03, offset=0.4),
        gray_problem(speed=33.0, heading=-0.02, offset=-0.4, gains=(-0.002, -0.05)),
        gray_problem(speed=6.0, heading=0.08, offset=0.35),
        gray_problem(speed=20.0, curvature=0.008, steer=0.02, offset=-0.2),
    ],
)
def test_the_real_time_iteration_finds_ipopts_first_move(problem, ipopt):
    expected = ipopt.solve(ipopt.arguments(problem, NO_INPUTS))
    ours = RealTimeSolver(GRAY).solve(problem, NO_INPUTS)
    assert abs(expected[0, 0]) > 0.002
    assert ours[0, 0] == pytest.approx(expected[0, 0], abs=1e-3)
    assert ours[0, 1] == pytest.approx(expected[0, 1], abs=0.01)


def test_fatrop_is_given_the_same_problem(ipopt):
    problem, fatrop = gray_problem(heading=0.03, offset=0.4), NonlinearSolver(GRAY, "fatrop", 1e-8)
    expected = ipopt.solve(ipopt.arguments(problem, NO_INPUTS))
    np.testing.assert_allclose(fatrop.solve(fatrop.arguments(problem, NO_INPUTS))[:, 0], expected[:, 0], atol=2e-4)


def test_a_nan_in_the_state_gives_no_plan():
    assert RealTimeSolver(GRAY).solve(gray_problem(heading=np.nan), NO_INPUTS) is None


@pytest.mark.parametrize("speed", [2.5, 10.0, 35.0])
def test_the_prediction_follows_a_fine_integration(speed):
    car, problem = FourWheelCar(GRAY.vehicle, 1.0), gray_problem(speed=speed, steer=0.02)

    def rates(_, x):
        return [*car.accelerations(*x[:3], 0.02, 0.0), x[2], x[1] * np.cos(x[3]) + x[0] * np.sin(x[3])]

    exact = solve_ivp(rates, (0, 0.04 * STEPS), problem.state[:5], rtol=1e-9, atol=1e-11).y[:, -1]
    predicted = RealTimeSolver(GRAY).predict(problem, NO_INPUTS)[0][-1]
    np.testing.assert_allclose(predicted[[0, 2, 3, 4]], exact[[0, 2, 3, 4]], rtol=0.06)


def test_the_condensed_rows_are_the_derivatives_of_the_prediction():
    solver, problem = RealTimeSolver(GRAY), gray_problem(curvature=0.005, steer=0.02, gains=(-0.01, -0.2))
    guess, nudge = np.random.default_rng(0).random((2, STEPS, 2)) * [0.02, 0.3]
    rows = solver.condense(problem, guess).rows[: 4 * STEPS, :-1]
    above, below = (solver.predict(problem, guess + size * nudge)[1].flatten() for size in (1e-5, -1e-5))
    np.testing.assert_allclose(rows @ nudge.ravel(), (above - below) / 2e-5, atol=1e-6)


def test_compiled_and_interpreted_models_give_the_same_plan():
    interpreted = GRAY.model_copy(update={"minimal": GRAY.minimal.model_copy(update={"compile": False})})
    problem = gray_problem(heading=0.03, offset=0.4)
    plans = [RealTimeSolver(config).solve(problem, NO_INPUTS) for config in (GRAY, interpreted)]
    np.testing.assert_allclose(*plans, atol=1e-9)


@pytest.mark.parametrize("trouble", [None, "no compiler", "no cache"])
def test_a_function_works_whether_or_not_it_can_be_compiled(trouble, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    if trouble == "no compiler":
        monkeypatch.setenv("PATH", "")
    elif trouble == "no cache":
        (tmp_path / "handrail").write_text("a file where the folder belongs")
    x = casadi.SX.sym("x")
    (square,) = compiled([casadi.Function("square", [x], [x * x])])
    assert float(square(3.0)) == 9.0
    assert (square.class_name() == "SXFunction") == ("interpreted" in caplog.text) == bool(trouble)
