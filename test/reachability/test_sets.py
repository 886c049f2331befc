from functools import partial

import numpy as np
import pytest

from handrail import Lane, load_config
from handrail.behaviour.habits import INPUTS, KNOTS, LEVELS, START_INPUTS, START_SPEEDS
from handrail.behaviour.model import load_model
from handrail.logs.commonroad import read_recording
from handrail.papers.khattar.coverage import coverage, smallest_ellipse
from handrail.papers.khattar.monte_carlo import held_by_intervals
from handrail.reachability.chain import travel_quantiles
from handrail.reachability.threats import threats
from handrail.reachability.vehicles import shortest_interval
from handrail.signals.arrays import TIMES
from support.data import data_path
from support.traffic import watch as watch_in_mode

watch = partial(watch_in_mode, **{"controller.mode": "stochastic", "stochastic.risk": 0.1})  # the 90 % sets


def test_a_chain_that_holds_its_input_gives_the_closed_form():
    median = travel_quantiles(np.eye(len(INPUTS)))[..., len(LEVELS) // 2]
    speed, braking = START_SPEEDS[:, None, None], -INPUTS[START_INPUTS[:10], None]
    moving = np.minimum(KNOTS, speed / braking)
    np.testing.assert_allclose(
        median[:, :10] + speed * KNOTS, speed * moving - braking * moving**2 / 2, atol=0.75
    )  # half a cell


@pytest.mark.parametrize(
    "start", [(0, 24.0, 20), (1, 33.0, 12), (2, 7.0, 18), (1, 48.0, 31), (0, 13.0, 5), (0, 33.0, 31)]
)
def test_the_tables_agree_with_monte_carlo_of_the_continuous_model(start):
    held = held_by_intervals(load_model("default").habits, *start, 3000)
    assert held.min() > 0.91
    assert held[2:].mean() < 0.995


def test_the_shortest_interval_of_a_skewed_distribution_leans_to_its_mode():
    low, high = shortest_interval(-np.log(1 - LEVELS), 0.9)
    assert np.exp(-low) - np.exp(-high) == pytest.approx(0.9, abs=0.01)
    assert high - low < 2.45  # 2.30 at best, and 2.94 with equal tails


def test_the_gaussian_baseline_has_its_closed_form_area():
    error = np.random.default_rng(0).normal(size=(40_000, 2)) @ [3, 0.5j]
    assert smallest_ellipse(error, 0.9) == pytest.approx(np.pi * 1.5 * -2 * np.log(0.1), rel=0.03)


@pytest.mark.parametrize("others", [[], [("car", lambda t: 30 + 20 * t)]], ids=["alone", "in traffic"])
def test_a_parked_car_stays_parked(others):
    sets = watch([("car", lambda t: 80 - 3j), *others], 2, speed=20.0)[0].occupancy
    np.testing.assert_allclose(sets.x[0] + 1j * sets.y[0], 40 - 3j, atol=0.05)
    assert max(sets.half_along[0].max(), sets.half_across[0].max()) < 0.25
    assert sets.predicted_threat[0] == 0


@pytest.mark.parametrize("speed", [5.0, 25.0, 50.0, -25.0])
def test_a_car_that_holds_its_lane_stays_in_it(speed):
    sets = watch([("car", lambda t: 20 + 3.5j + 20 * 3 + speed * (t - 3))], 3, speed=20.0)[0].occupancy
    assert (np.abs(sets.y[0] - 3.5) + sets.half_across[0])[:31].max() < 1.75 - 0.9
    assert (np.abs(sets.x[0] - 20 - speed * TIMES) < sets.half_along[0]).all()


def test_a_set_follows_the_bend():
    lane = Lane(0.0, 0.0, curvature=(0.01,))
    sets = watch([("car", lambda t: 100j * (1 - np.exp(0.1j * (t + 0.5))))], 0.1, 15.0, lane)[0].occupancy
    np.testing.assert_allclose(np.abs(sets.x[0] + 1j * sets.y[0] - 100j), 100, atol=0.5)  # straight on: 9 m


@pytest.mark.parametrize(
    ("kind", "path"),
    [
        ("car", lambda t: 25 + 25 * t - 3 * max(t - 2.2, 0) ** 2),
        ("car", lambda t: 85 + 15 * t + 1j * max(3.5 - max(t - 1.5, 0), 0)),
        ("truck", lambda t: 100 + 12j * (t - 5)),
        ("pedestrian", lambda t: 100 + 1.4j * (t - 5)),
        ("bicycle", lambda t: 80 + 5 * t - 1j),
    ],
    ids=["braking", "cutting in", "crossing", "walking", "cycling"],
)
def test_the_sets_hold_a_manoeuvre_under_way(kind, path):
    sets = watch([(kind, path)], 3, speed=20.0)[0].occupancy
    truth = np.array([path(3 + time) - 60 for time in TIMES])
    local = (truth - sets.x[0] - 1j * sets.y[0]) * np.exp(-1j * sets.yaw[0])
    assert ((np.abs(local.real) < sets.half_along[0]) & (np.abs(local.imag) < sets.half_across[0]))[:31].all()


@pytest.mark.parametrize("seen", [watch, watch_in_mode], ids=["sets", "futures"])
def test_the_threats_tell_now_from_soon_from_never(seen):
    places = (23.0, 60.0, 60 + 4j)
    sets = seen([("car", lambda t, place=place: place) for place in places], 1, speed=20.0)[0].occupancy
    np.testing.assert_allclose(sets.current_threat, [1, 0, 0], atol=0.01)
    np.testing.assert_allclose(sets.predicted_threat[1:], [0.7 ** ((40 - 4.4) / 20), 0], atol=0.05)
    assert threats(np.eye(41)[[10]] * 0.5)[1] == pytest.approx(0.35)


def test_random_traffic_gives_finite_sets():
    random = np.random.default_rng(0)
    kinds = ["car", "truck", "motorcycle", "bicycle", "pedestrian", "unknown"] * 30
    terms = (random.normal(size=(len(kinds), 3, 2)) @ [1, 1j]) * [30, 15, 2] * random.integers(2, size=(len(kinds), 3))
    paths = [(kind, lambda t, p=p: p[0] + p[1] * t + p[2] * t * t) for kind, p in zip(kinds, terms, strict=True)]
    for lane in (None, Lane(0.5, 0.1, curvature=(0.08,))):
        sets = watch(paths, 2, speed=5.0, lane=lane)[0].occupancy
        assert len(sets.id) > 20
        assert np.isfinite([sets.x, sets.y, sets.yaw]).all()
        assert (np.array([sets.half_along, sets.half_across]) > 0).all()
        assert ((sets.predicted_threat >= 0) & (sets.predicted_threat <= 1)).all()


def test_recorded_traffic_is_held_in_less_area_than_by_a_gaussian():
    recordings = map(read_recording, sorted(data_path("traffic").rglob("*.xml")))
    for figures in coverage(recordings, load_config()).values():
        assert 0.87 <= figures["coverage"] <= 0.95
        assert figures["area"] < figures["gaussian_area"]
