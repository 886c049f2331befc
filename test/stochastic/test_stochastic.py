from dataclasses import replace

import pytest

from handrail import load_config
from handrail.controller.stochastic import StochasticControl, steering
from handrail.papers.khattar.monte_carlo import PLAN_CASES, plan_collisions
from handrail.sim.run import unassisted
from support.frames import run
from support.traffic import watch

MODE = {"controller.mode": "stochastic"}
ONE_LANE = {"lanes_left": 0}


def drive(speed, actors=(), pilot=None, driver=None, duration=6, **more):
    driver, ego = {"kind": "distracted"} | (driver or {}), {"speed": speed}
    return run(pilot, config=MODE, plant="four_wheel", duration=duration, ego=ego, driver=driver, actors=actors, **more)


@pytest.mark.parametrize("risk", [0.01, 0.15])
@pytest.mark.parametrize("case", PLAN_CASES)
def test_a_plan_keeps_its_risk_against_sampled_drivers(risk, case):
    config = load_config(overrides=MODE | {"stochastic.risk": risk, "stochastic.margin": 0.0})
    planned, unplanned = plan_collisions(config, *case, 2000)
    assert planned <= risk < unplanned


def test_it_is_exactly_idle_in_ordinary_traffic_and_solves_nothing(monkeypatch):
    monkeypatch.setattr(steering, "solve_qp", None)
    actors = [
        {"station": 30, "speed": 25},
        {"station": 150, "offset": 3.5, "speed": -25},
        {"station": 90, "offset": -3},
    ]
    decisions = drive(25, actors).decisions
    assert {(one.steer, one.brake, one.status) for one in decisions[1:]} == {(0.0, 0.0, "ok")}


def test_without_room_it_warns_and_then_brakes_to_a_stop():
    result = drive(20, [{"station": 70}], road=ONE_LANE)
    assert not result.outcome.collision
    assert result["speed"].min() < 0.3
    assert next(one for one in result.decisions if one.warning).brake == 0


def test_it_can_plan_on_the_futures_that_the_other_modes_use():
    def half_length(**settings):
        return watch([("car", lambda t: 30 + 15 * t)], 2, speed=20.0, **settings)[0].occupancy.half_along[0]

    shared = MODE | {"stochastic.sets": "futures"}
    assert half_length(**shared, **{"stochastic.risk": 0.1}) == pytest.approx(half_length())
    assert half_length(**MODE, **{"stochastic.risk": 0.1}) != pytest.approx(half_length())
    assert (half_length(**shared, **{"stochastic.risk": 0.01}) > half_length()).all()
    scene = {"ego": {"speed": 20}, "driver": {"kind": "distracted"}, "actors": [{"station": 70}], "road": ONE_LANE}
    assert not run(config=shared, duration=6, **scene).outcome.collision


def test_a_late_obstacle_is_steered_round_only_where_the_lane_is_free():
    late = {"station": 72, "seen_from": 1.0}
    free = drive(30, [late], duration=4)
    taken = drive(30, [late, {"station": 0, "offset": 3.5, "speed": 30}, {"station": 74, "offset": 3.5}], duration=4)
    assert not free.outcome.collision
    assert abs(taken["offset"]).max() < 0.5
    assert taken.outcome.impact_speed < drive(30, [late], unassisted, duration=4).outcome.impact_speed - 6


AT_THE_LIMIT = pytest.mark.xfail(reason="a swerve at the limit of grip runs 0.5 m past the far edge")


@pytest.mark.parametrize("station", [82, pytest.param(72, marks=AT_THE_LIMIT)])
def test_a_swerve_stays_on_the_road(station):
    outcome = drive(30, [{"station": station, "seen_from": 1.0}], duration=4.5).outcome
    assert not (outcome.collision or outcome.left_road)


def test_a_drift_is_kept_on_the_road():
    drift = {"drift": {"at": 0.5, "speed": -0.5}}
    assert drive(25, driver=drift, pilot=unassisted).outcome.left_road
    assert not drive(25, driver=drift).outcome.left_road


def first_braking(drowsy=0.0, **settings):
    """The largest gap at which a slower lead is braked for."""
    config = load_config(overrides=MODE | settings)
    for gap in range(70, 8, -1):
        threat, _ = watch([("car", lambda t, gap=gap: gap + 4.5 + 5 * (t - 0.2) + 4)], 0.2, 20.0, **MODE, **settings)
        if StochasticControl(config).step(replace(threat, own_drowsy=drowsy)).brake:
            return gap
    return 0


def test_a_drowsy_driver_and_a_lower_risk_bring_help_sooner():
    usual = first_braking()
    assert 0 < first_braking(**{"stochastic.risk": 0.4}) < usual < first_braking(drowsy=1.0)
