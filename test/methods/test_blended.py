"""Anderson's models, planner, threat metrics and intervention laws."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from handrail import load_config
from handrail.controller.blended import model
from handrail.controller.blended.planner import MAX_STEER, Planner, Task
from handrail.controller.blended.threat_metric import authority, constant_radius_acceleration, reduce, threat_of
from handrail.errors import InputError
from handrail.models.single_track import steer_per_curvature

TIMES = 0.05 * np.arange(1, 41)


def configured(**settings):
    return load_config(overrides={"blended": settings})


def task(step_in=1.5, at=1.5, speed=20.0, wheel=0.0):
    """The corridor's right side steps in, `at` seconds ahead."""
    state, right = np.array([0, 0, 0, 0, wheel, 0, 0.0]), np.where(at - 1e-9 < TIMES, step_in, -1.0)
    limit = max(MAX_STEER, abs(wheel))
    return Task(speed, state, np.zeros(40), right, np.full(40, 4.0), wheel, 0.26, (-limit, limit))


@pytest.mark.parametrize("name", ["slip", "roll"])
def test_the_condensed_model_follows_an_integration(name):
    config, held = configured(model=name), np.array([0.01, 500.0, 0.002])
    state, inputs, outputs = model.continuous_model(config, 20.0)
    start = np.array([0.1, 0.02, 0.01, 0.3, 0.0, 0.01, 0.0])
    exact = solve_ivp(lambda _, x: state @ x + inputs @ held, (0, 2), start, t_eval=TIMES, rtol=1e-9, atol=1e-11).y
    response = model.horizon_response(config, 20.0)
    ours = response.from_state @ start + np.tensordot(held, response.from_input.sum(axis=-1), 1)
    np.testing.assert_allclose(ours, outputs @ exact, atol=1e-5)


def test_the_roll_model_settles_in_the_textbook_turn_leaning_outward():
    config = configured(model="roll")
    state, inputs, _ = model.continuous_model(config, 20.0)
    end = solve_ivp(lambda _, x: state @ x + inputs[:, 0] * 0.01, (0, 12), np.zeros(7), rtol=1e-8, atol=1e-10).y[:, -1]
    acceleration = 400 * 0.01 / steer_per_curvature(config.vehicle, 20.0)
    assert 20 * end[model.YAW_RATE] == pytest.approx(acceleration, rel=1e-3)
    assert end[model.ROLL] == pytest.approx(model.steady_roll(config, acceleration), rel=1e-3)
    assert math.radians(0.5) < end[model.ROLL] < math.radians(3)


@pytest.mark.parametrize("settings", [{}, {"model": "roll"}, {"yaw_moment": True}, {"steps": 40, "moves": 40}])
def test_osqp_plans_as_daqp_does_and_keeps_the_corridor(settings):
    ours, other = (Planner(configured(solver=solver, **settings)).plan(task()) for solver in ("osqp", "daqp"))
    assert ours.violation.max() < 0.01
    assert ours.outputs[model.CENTRE, 30] > 1.5
    np.testing.assert_allclose(ours.steer, other.steer, atol=3e-4)
    assert np.abs(ours.change).max() <= 0.26 * 0.05 + 1e-4


def test_a_free_corridor_needs_no_steering():
    assert np.abs(Planner(configured()).plan(task(step_in=-1.0)).steer).max() < 1e-6


def test_a_yaw_moment_spares_the_front_tyres():
    plans = [Planner(configured(yaw_moment=allowed)).plan(task()) for allowed in (False, True)]
    slips = [np.abs(plan.outputs[model.FRONT_SLIP]).max() for plan in plans]
    assert plans[0].moment == 0.0 < plans[1].moment
    assert slips[1] < 0.9 * slips[0]


@pytest.mark.parametrize("hard", [task(at=0.2), task(step_in=9.0), task(wheel=0.5, speed=5.0)])
def test_a_corridor_that_cannot_be_kept_still_gives_a_plan(hard):
    assert np.isfinite(Planner(configured()).plan(hard).steer).all()


def test_the_four_norms():
    values = np.array([-1.0, 2.0, -4.0, -2.0])
    assert [reduce(values, norm) for norm in ("first", "mean", "two", "max")] == [1.0, 1.25, 1.25, 4.0]
    assert reduce(np.array([3.0, 4.0]), "two") == 2.5


def test_the_constant_radius_turn_is_the_circle_through_the_corner():
    radius = (30**2 + 1.5**2) / (2 * 1.5)
    assert constant_radius_acceleration(task()) == pytest.approx(20**2 / radius)


def test_the_metrics_agree_until_the_corridor_is_broken_which_only_the_cost_sees():
    def threats(situation):
        plan = Planner(configured()).plan(situation)
        return [threat_of(configured(metric=metric), situation, plan) for metric in ("slip", "acceleration", "cost")]

    slip, acceleration, cost = threats(task())
    assert acceleration == pytest.approx(slip, rel=0.25)
    assert slip <= cost < 1.15 * slip
    slip, _, cost = threats(task(at=0.4))
    assert cost > 2 * slip


def test_authority_rises_with_the_threat_and_k_aug_with_disagreement():
    plain, augmented = (configured(engage=0.1, autonomy=0.5, augment=augment).blended for augment in (False, True))
    assert [authority(plain, threat, 0.1) for threat in (0.05, 0.3, 0.9)] == pytest.approx([0.0, 0.5, 1.0])
    assert authority(augmented, 0.05, 0.0) == 0.0
    assert authority(augmented, 0.3, -math.radians(20)) == pytest.approx(1 - 0.5 / math.e)


def test_thresholds_in_the_wrong_order_are_refused():
    with pytest.raises(InputError, match="engage must be less than autonomy"):
        configured(engage=0.5, autonomy=0.4)
