"""Ali's algorithms: the forward run against the explicit polytopes, and the polytopes against geometry."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.spatial import Delaunay

from handrail import load_config
from handrail.models.single_track import lateral_dynamics
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import STATIONS, Car, Road, Scene
from handrail.threat.safe_set import SafeSetTest, polytopes
from handrail.threat.safe_set.membership import copes
from handrail.threat.safe_set.polytopes import Polytope
from handrail.threat.safe_set.problem import Gains, build_problem, mean_driver, possible_drivers
from handrail.threat.safe_set.scoring import Verdicts

DRIVER = DriverEstimate()
SPREAD = np.array([0.3, 0.1, 0.03, 0.4])  # of the random states


def configured(**settings):
    return load_config(overrides={"safe_set": settings})


def scene_at(state=(0, 0, 0, 0), speed=20.0, bend=0.0):
    sideways, yaw_rate, heading, offset = state
    road = Road(seen=True, offset=offset, heading=heading, curvature=np.interp(STATIONS, [4, 30], [0, bend]))
    return Scene(car=Car(speed=speed, lateral_speed=sideways, yaw_rate=yaw_rate), road=road)


def states(count, seed=0):
    return np.random.default_rng(seed).normal(size=(count, 4)) * SPREAD


@pytest.mark.parametrize("terminal_set", ["feasible", "invariant"])
@pytest.mark.parametrize(("speed", "bend"), [(8.0, 0.0), (20.0, 0.003), (33.0, -0.001)])
def test_forward_run_agrees_with_the_backward_recursion(speed, bend, terminal_set):
    config = configured(terminal_set=terminal_set)
    scene = scene_at(speed=speed, bend=bend)
    explicit = polytopes.safe_set(build_problem(config, scene, DRIVER.preview_time), mean_driver(scene, DRIVER))
    fast = [SafeSetTest(config).step(scene_at(state, speed, bend), DRIVER) for state in states(200)]
    assert fast == [explicit.contains(state) for state in states(200)]
    assert 20 < sum(fast) < 190


def test_the_discrete_loop_follows_an_integration_of_the_continuous_car():
    config, gains, state = configured(), Gains(-0.02, -0.3, 0.001), np.array([0.1, 0.02, 0.01, 0.3])
    problem = build_problem(config, scene_at(bend=0.004), 0.6)
    transition, drift = polytopes.closed_loop(problem, gains, 8)
    dynamics, steering = lateral_dynamics(config.vehicle, 20.0)
    steer = gains.offset * state[3] + gains.heading * (state[2] + problem.previews[8]) + gains.bias
    push = steering * steer - np.array([0, 0, problem.turn_rates[8], 0])
    exact = solve_ivp(lambda _, x: dynamics @ x + push, (0, 0.05), state, rtol=1e-10, atol=1e-12).y[:, -1]
    assert problem.turn_rates[8] > 0.01
    np.testing.assert_allclose(transition @ state + drift, exact, atol=1e-8)


def test_the_invariant_set_is_invariant_and_smaller():
    problem, gains = build_problem(configured(), scene_at(), 0.6), mean_driver(scene_at(), DRIVER)
    invariant, plain = polytopes.invariant_set(problem, gains), polytopes.safe_set(problem, gains)
    assert invariant.before(*polytopes.closed_loop(problem, gains, 10)).includes(invariant)
    assert plain.includes(invariant)
    assert not invariant.includes(plain)


@pytest.mark.parametrize("vertices", [3, 4, 9])
def test_the_algorithms_are_nested(vertices):
    variants = ({"algorithm": 2}, {}, {"algorithm": 3}, {"algorithm": 3, "convex_hull": True})
    tests = [SafeSetTest(configured(vertices=vertices, deviations=2, **variant)) for variant in variants]
    safe = np.array([[test.step(scene_at(state, bend=0.003), DRIVER) for test in tests] for state in states(120)])
    assert (np.diff(safe.astype(int)) >= 0).all()
    assert safe[:, 0].sum() < safe[:, 1].sum() < safe[:, 2].sum() <= safe[:, 3].sum() < len(safe)


@pytest.mark.parametrize("vertices", [3, 4, 12])
def test_the_polygon_of_gains_touches_the_ellipse_from_outside(vertices):
    covariance = np.array([[1.6e-5, 2e-4, 0], [2e-4, 6.4e-3, 0], [0, 0, 1]])
    driver = replace(DRIVER, covariance=covariance)
    mean, *corners = np.array(possible_drivers(configured(vertices=vertices, deviations=2).safe_set, Scene(), driver))
    middles = (0.5 * (corners + np.roll(corners, 1, axis=0)) - mean)[:, :2]
    np.testing.assert_allclose(np.sum(middles @ np.linalg.inv(covariance[:2, :2]) * middles, axis=1), 4.0)


def test_the_vertices_speak_for_sampled_drivers():
    """They are exact for one step only; over ten, hardly a sampled driver fails where they all cope."""
    config, rng, trials, failures = configured(), np.random.default_rng(1), 0, 0
    for state in states(300):
        scene = scene_at(state, bend=0.003)
        problem, drivers = build_problem(config, scene, 0.6), possible_drivers(config.safe_set, scene, DRIVER)
        if all(copes(problem, gains) for gains in drivers):
            for sample in rng.dirichlet([0.4] * 4, 20) @ np.array(drivers[1:]):
                trials, failures = trials + 1, failures + (not copes(problem, Gains(*sample)))
    assert trials > 2000
    assert failures <= 0.001 * trials


def box(centre, half):
    return Polytope(np.vstack([np.eye(4), -np.eye(4)]), np.concatenate([centre + half, half - centre]))


def test_hull_membership_agrees_with_qhull():
    centres = np.array([[0.0, 0, 0, 0], [3, 2, 0, 1]])
    signs = np.array(np.meshgrid(*[[-1, 1]] * 4)).reshape(4, -1).T
    hull = Delaunay(np.vstack([centre + signs for centre in centres]), qhull_options="QJ")
    points = np.random.default_rng(2).normal(centres.mean(axis=0), 0.8, (60, 4))
    ours = [polytopes.in_convex_hull([box(centre, 1.0) for centre in centres], point) for point in points]
    assert ours == (hull.find_simplex(points) >= 0).tolist()
    assert 5 < sum(ours) < 55


def test_a_cut_through_a_box():
    corners = box(np.array([0.0, 0, 1, 2]), 1.0).cut(np.array([0.5, 0.5, 9, 9]), (2, 3))
    assert {tuple(corner) for corner in corners.round(9)} == {(0, 1), (2, 1), (2, 3), (0, 3)}
    assert len(box(np.zeros(4), 1.0).cut(np.array([2.0, 0, 0, 0]), (2, 3))) == 0


def test_a_driver_who_has_stopped_steering_does_not_cope_with_a_bend():
    test, scene = SafeSetTest(configured(steps=30)), scene_at(bend=0.007)
    assert test.step(scene, DRIVER)
    assert not test.step(scene, replace(DRIVER, steering=False))


@pytest.mark.parametrize("speed", [0.0, -5.0])
def test_standstill_and_reverse_are_safe(speed):
    assert SafeSetTest(configured()).step(scene_at((0, 0, 0.3, 1.7), speed), DRIVER)


@pytest.mark.parametrize(
    ("notice", "verdict"), [(0.8, "early"), (0.6, "correct"), (0.4, "correct"), (0.35, "late"), (0.0, "late")]
)
def test_a_decision_is_scored_by_its_notice(notice, verdict):
    verdicts = Verdicts(0.5, 0.1)
    for step in range(40):
        verdicts.add(step * 0.05, step >= 40 - round(notice / 0.05))
    verdicts.violation(2.0)
    assert verdicts.counts() == {"early": 0, "correct": 0, "late": 0} | {verdict: 1}


def test_a_flickering_flag_that_comes_to_nothing_is_one_early_decision():
    verdicts = Verdicts(0.5, 0.1)
    for step in range(60):
        verdicts.add(step * 0.05, step in (5, 6, 9, 11))
    assert verdicts.counts() == {"early": 1, "correct": 0, "late": 0}
