"""The weighted futures, and the probability of contact that follows from them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from shapely import affinity, box

from handrail import Assistant, Lane, Obstacle, load_config
from handrail.assistant import traced_step
from handrail.driver_model.stage import DriverModel
from handrail.models.centre_line import line_of
from handrail.signals.arrays import STEP, STEPS, TIMES
from handrail.signals.futures import (
    BRAKES_HARD,
    KEEPS_ON,
    KEEPS_SIDE,
    SIGMA_ACROSS,
    SIGMA_ALONG,
    SPEED,
    STATES,
    STOPS_SHORT,
    YAW,
    Futures,
    X,
    Y,
)
from handrail.signals.scene import Car, Scene
from handrail.threat.contact import ANY, under_braking
from handrail.threat.own import own_car
from handrail.threat.prospect import Prospect
from support.data import data_path
from support.frames import approach, cruising, decisions, times
from support.traffic import watch


def straight(x, y, yaw, speed, sigma_along=0.0, sigma_across=0.0):
    states = np.zeros((1, STATES, STEPS))
    states[0, X], states[0, Y] = x + speed * TIMES * math.cos(yaw), y + speed * TIMES * math.sin(yaw)
    states[0, YAW], states[0, SPEED] = yaw, speed
    states[0, SIGMA_ALONG], states[0, SIGMA_ACROSS] = sigma_along, sigma_across
    return states


@pytest.mark.parametrize("seed", range(12))
def test_the_probability_of_contact_is_that_of_monte_carlo(seed):
    """The oracle is Shapely's swept box, for errors that last."""
    draw, scene = np.random.default_rng(seed), Scene(car=Car(speed=15.0))
    own = own_car(load_config(), scene, False)
    yaw, speed = (0.0, math.pi, math.pi / 2, -math.pi / 2)[seed % 4], draw.uniform(2, 9)
    sigmas, facing = draw.uniform(0.3, 1.0, 2), np.exp(1j * yaw)
    miss = draw.uniform(1.2, 2.4) * 1j if seed % 4 < 2 else draw.uniform(3, 5) * facing
    start = 15 * 2.0 + miss - speed * 2.0 * facing
    one = np.ones(1)
    ways, futures = (
        Futures(STEP, *np.zeros((2, 1), np.int64), one, 0 * one, states)
        for states in (straight(0, 0, 0, 15), straight(start.real, start.imag, yaw, speed, *sigmas))
    )
    outcome, _ = under_braking(Prospect(own, line_of(scene.road), ways, futures, np.array([[4.5], [1.8]])), 0, 0, 0)

    ours = box(own.centre - own.half_length, -own.half_width, own.centre + own.half_length, own.half_width)
    body, move = affinity.rotate(box(-2.25, -0.9, 2.25, 0.9), yaw, use_radians=True), (speed * facing - 15) * TIMES[-1]
    swept = body.union(affinity.translate(body, move.real, move.imag)).convex_hull
    places = start + (draw.normal(size=(1500, 2)) * sigmas) @ [1, 1j] * facing
    sampled = np.mean([affinity.translate(swept, place.real, place.imag).intersects(ours) for place in places])
    assert outcome[ANY, 0] == pytest.approx(sampled, abs=0.08)


def weights_of(threat):
    return dict(zip(threat.futures.manner.tolist(), threat.futures.weight.tolist(), strict=True))


def test_a_walker_is_expected_to_stop_for_as_long_as_that_is_easy():
    def stopping(at):
        threat, _ = watch([("pedestrian", lambda t: 45 + 1j * (at + 1.4 * (t - 1)))], 1, speed=12.0)
        return weights_of(threat).get(STOPS_SHORT, 0.0)

    far, near, last = (stopping(-3.9 - room) for room in (3.0, 0.7, 0.15))  # `watch` gives it a car's length
    assert far > 0.85 and far > near > last and last < 0.1


def test_an_oncoming_car_that_wanders_keeps_to_its_side():
    threat, _ = watch([("car", lambda t: 110 - 15 * t + 1j * (3.9 - 0.3 * t))], 1, speed=15.0)
    assert weights_of(threat)[KEEPS_SIDE] > 0.9 and threat.risk < 0.05


def test_a_lead_that_has_begun_to_brake_is_likelier_to_brake_hard():
    def weights(braking, aside=0j):
        return weights_of(watch([("car", lambda t: 30 + aside + 20 * t - 0.5 * braking * t**2)], 2, speed=20.0)[0])

    assert 0 < weights(0.0)[BRAKES_HARD] < weights(2.5)[BRAKES_HARD] < 0.3 and set(weights(2.5, 3.5j)) == {KEEPS_ON}


@pytest.mark.parametrize("lane", [None, Lane(0.5, 0.05, curvature=(0.03,))])
def test_the_weights_of_random_traffic_add_up_to_one_or_to_nothing(lane):
    random = np.random.default_rng(1)
    kinds = ["car", "truck", "bicycle", "pedestrian", "unknown"] * 20
    terms = (random.normal(size=(len(kinds), 3, 2)) @ [1, 1j]) * [25, 8, 1]
    paths = [(kind, lambda t, p=p: p[0] + p[1] * t + p[2] * t * t) for kind, p in zip(kinds, terms, strict=True)]
    threat, _ = watch(paths, 1, speed=8.0, lane=lane)
    sums = np.bincount(threat.futures.row, threat.futures.weight)[np.unique(threat.futures.row)]
    assert np.isclose(sums, 1).sum() > 20 and (np.isclose(sums, 1) | (sums == 0)).all()
    assert np.isfinite(threat.futures.states).all() and 0 <= threat.risk <= 1


def test_the_risk_rises_as_a_stopped_car_nears_and_stays_low_beside_a_parked_one():
    risks = [decision.risk for decision in decisions(approach(time, contact=6.0) for time in times(5.6))]
    assert risks[10] < 0.02 and 0.05 < risks[75] < 0.3 and risks[-1] > 0.95
    parked = (cruising(time, obstacles=(Obstacle(1, "car", 60 - 20 * time, -3.3),)) for time in times(3.5))
    assert max(decision.risk for decision in decisions(parked)) < 0.1


def test_the_futures_hold_most_of_the_recorded_traffic():
    from handrail.logs.commonroad import read_recording
    from handrail.papers.khattar.coverage import coverage

    files = sorted(data_path("traffic").rglob("*US101*.xml"))[::5]
    assert all(
        0.75 < one["coverage"] < 0.97 for one in coverage(map(read_recording, files), load_config(), True).values()
    )


@pytest.mark.parametrize("bad", [math.nan, math.inf, -1e30])
def test_a_corrupt_scene_does_not_stay_in_the_wheels_prediction(bad):
    assistant, model = Assistant(), DriverModel(load_config())
    for index, time in enumerate(times(2)):
        scene = traced_step(assistant, cruising(time, steer=0.001 * math.sin(3 * time))).threat.scene
        with np.errstate(all="ignore"):
            estimate = model.step(replace(scene, car=replace(scene.car, steer=bad)) if index == 30 else scene)
    assert np.abs([estimate.wheel_change, estimate.wheel_sigma]).max() < 0.05
