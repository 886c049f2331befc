"""One action must not spoil another. In each random scene here, one easily could."""

import pytest

from handrail import load_config
from handrail.sim.run import simulate
from handrail.suite.conditions import CONDITIONS
from handrail.suite.grid import built_in_grids, load_cases
from handrail.suite.scoring import score_case
from support.frames import first_time, run

BLIND = {"kind": "distracted"}


def scene(number, condition):
    return load_cases(built_in_grids()["random"], 0, lambda _: CONDITIONS[condition], range(number, number + 1))[0]


@pytest.mark.parametrize(
    ("number", "condition"),
    [
        pytest.param(7751, "askew", id="a nudge for one car does not give up the stop for another"),
        pytest.param(10524, "noise", id="nor the reserve of that stop"),
        pytest.param(8327, "delay", id="a nudge goes no further than the car beside us allows"),
        pytest.param(7814, "family_car", id="no swerve at a speed at which the driver would fight it"),
        pytest.param(11989, "delay", id="a counter-steer in a bend does not end the stop"),
        pytest.param(531, "nominal", id="no hard braking under the driver's sharp turn at speed"),
        pytest.param(8880, "nominal", id="the stop goes on while the driver's way round is taken"),
        pytest.param(9243, "wet_told", id="also by someone who is coming up from behind"),
        pytest.param(13896, "snow_told", id="the brake leaves the grip for the driver's steering"),
    ],
)
def test_it_ends_without_contact(number, condition):
    result = score_case(scene(number, condition), "combined", {})
    assert result["felt"] and not result["failure"]


def test_no_overlay_is_laid_against_busy_hands_during_a_stop():
    scenario = scene(13237, "noise").scenario
    result = simulate(scenario, load_config(overrides=scenario.settings()))
    assert result["brake"].max() > 5 and not any(decision.overridden for decision in result.decisions)


@pytest.mark.parametrize("speed", [11, 14])
def test_a_driver_who_ignores_the_warning_is_stopped_in_time_on_a_wet_road_too(speed):
    road = {"slippery": {"friction": 0.6, "told": False}}
    result = run(duration=9, ego={"speed": speed}, road=road, driver=BLIND, actors=[{"station": 4.3 + 4 * speed}])
    assert not result.outcome.collision


def test_one_who_answers_it_is_left_alone():
    road = {"duration": 8, "ego": {"speed": 17}, "actors": [{"station": 72}]}
    warned = first_time(run(driver=BLIND, **road), lambda decision: decision.warning)
    result = run(driver=BLIND | {"brake": {"at": warned + 0.75, "deceleration": 7}}, **road)
    assert not result.outcome.felt and not result.outcome.collision


@pytest.mark.parametrize("frame_rate", [10, 25])
def test_a_close_lead_that_stops_dead_is_braked_for_in_the_frame_that_shows_it(frame_rate):
    lead = {"station": 23, "speed": 13, "moves": [{"at": 2.0, "acceleration": -7}]}
    result = run(duration=6, rate=frame_rate, ego={"speed": 15}, driver=BLIND, actors=[lead])
    assert 2.0 < first_time(result, lambda decision: decision.brake) < 2.5 and not result.outcome.collision
