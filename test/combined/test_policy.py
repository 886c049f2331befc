"""Mode `combined` in closed loop, on CommonRoad's plants."""

import numpy as np
import pytest

from handrail import Assistant, Decision, load_config
from handrail.assistant import traced_step
from handrail.controller.stage import Controller
from handrail.signals.request import Request
from handrail.sim.run import simulate, unassisted
from handrail.sim.scenario import load_scenario
from support.frames import approach, first_time, rate, run, times

BLIND = {"kind": "distracted"}


def verbs(result):
    return {decision.reason.split()[0] for decision in result.decisions if decision.acting}


def drifting(speed, **more):
    return BLIND | {"drift": {"at": 0.5, "speed": speed}} | more


@pytest.mark.parametrize("plant", ["drift", "multibody", "four_wheel"])
def test_the_demos_driver_is_saved_twice(plant):
    scenario = load_scenario("demo").model_copy(update={"plant": plant})
    alone, helped = simulate(scenario, load_config(), unassisted), simulate(scenario, load_config())
    assert alone.outcome.left_road and alone.outcome.collision
    assert not helped.outcome.left_road and not helped.outcome.collision
    assert all(decision.reason for decision in helped.decisions if decision.acting)


@pytest.mark.parametrize("frame_rate", [10, 25, 100])
def test_emergency_braking_is_announced_firm_and_not_early(frame_rate):
    result = run(duration=6, rate=frame_rate, ego={"speed": 14}, driver=BLIND, actors=[{"station": 48}])
    braking = first_time(result, lambda decision: decision.brake)
    assert braking - first_time(result, lambda decision: decision.warning) >= 0.8 - 1e-6
    assert result["brake"].max() >= 5 and 0.3 < result.outcome.least_gap < 3
    assert (48 - 4.27) / 14 - braking < 1.5  # s to collision


def test_a_lane_correction_keeps_to_iso_11270_and_hands_back_straight():
    result = run(duration=8, ego={"speed": 30}, driver=drifting(-0.6))
    added = result["steer"] * result["speed"] ** 2 / 2.579
    assert np.abs(added).max() <= 3 and rate(added).max() <= 5.05
    assert result.outcome.over_edge < 0.1 and not result["brake"].any()
    assert result["steer"][-1] == 0 and abs(result["speed_across"][-1]) < 0.1


def test_a_dashed_line_earns_a_warning_at_most():
    result = run(duration=5, driver=drifting(0.5))
    assert result["offset"][-1] > 1.75 and not any(decision.acting for decision in result.decisions)
    assert "dashed line" in next(decision.reason for decision in result.decisions if decision.warning)


def test_a_frozen_driver_is_taken_round_a_gentle_bend():
    road = {"lanes_left": 0, "segments": [{"length": 20}, {"length": 400, "radius": 300, "ramp": 40}]}
    assert not run(duration=8, driver={"kind": "frozen"}, road=road).outcome.left_road


def test_a_small_overlap_at_speed_takes_a_nudge_and_no_braking():
    result = run(duration=6, ego={"speed": 28}, driver=BLIND, actors=[{"station": 100, "offset": -1.4}])
    assert verbs(result) == {"steering"} and not result["brake"].any()
    assert result.outcome.least_gap > 0.1 and result["offset"].max() < 0.95


LATE = {"station": 4.3 + 28 * 1.9, "seen_from": 0.5}


@pytest.mark.parametrize("left", ["dashed", "solid"])
def test_a_swerve_goes_into_free_room_and_ends_along_the_road(left):
    result = run(duration=6, ego={"speed": 28}, driver={"kind": "frozen"}, actors=[LATE], road={"left": left})
    assert "swerving" in verbs(result) and not (result.outcome.collision or result.outcome.left_road)
    assert not result.decisions[-1].acting and abs(result["heading"][-1]) < 0.01


@pytest.mark.parametrize(
    "blocked",
    [
        {"road": {"lanes_left": 0}},
        {"sensors": {"lanes": False}},
        {"actors": [LATE, {"station": 210, "offset": 3.5, "speed": -25}]},
        {"actors": [LATE, {"station": -22, "offset": 3.5, "speed": 38}]},
    ],
)
def test_without_room_known_to_be_free_it_brakes_fully(blocked):
    result = run(**{"duration": 4, "ego": {"speed": 28}, "driver": BLIND, "actors": [LATE]} | blocked)
    assert verbs(result) == {"braking"} and result["brake"].max() == 9 and result.outcome.impact_speed < 19


def test_a_driver_may_cross_a_solid_line_round_an_obstacle():
    driver = BLIND | {"path": [[10, 0], [60, 2.4], [85, 2.4], [135, 0]]}
    result = run(duration=8, driver=driver, road={"left": "solid"}, actors=[{"station": 72}])
    assert result.outcome.over_line > 1 and not result.outcome.felt


def test_a_follower_is_left_to_keep_its_own_distance():
    result = run(duration=3, driver=BLIND, actors=[{"station": -25, "speed": 28}])
    assert result.outcome.collision and not result.outcome.felt


def test_on_ice_it_brakes_beyond_the_horizon():
    result = run(
        duration=15, ego={"speed": 28}, driver=BLIND, road={"friction": 0.4, "lanes_left": 0}, actors=[{"station": 170}]
    )
    assert not result.outcome.collision and result["speed"].min() < 0.2


def test_a_floored_accelerator_ends_the_braking():
    result = run(duration=4, driver=BLIND | {"kick_down": 2.0}, actors=[{"station": 64}])
    assert result["brake"][49] > 5 and not result["brake"][55:].any()


def test_a_drowsy_driver_is_helped_earlier():
    def onset(drowsy):
        assistant, controller, request = Assistant(), Controller(load_config()), Request()
        for frame in (approach(time, contact=4.0) for time in times(3.5)):
            threat = traced_step(assistant, frame).threat
            threat.own_drowsy, threat.scene.applied = drowsy, Decision(warning=request.warning)
            if (request := controller.step(threat)).brake:
                return frame.time
        return None

    assert onset(0.3) == onset(0.0) and 0.2 <= onset(0.0) - onset(1.0) <= 0.4


def test_warn_only_says_what_it_would_do_and_commands_nothing():
    result = run(duration=4, driver=drifting(-0.5), config={"controller.mode": "warn_only"})
    assert result.outcome.left_road and not any(decision.acting for decision in result.decisions)
    assert any(decision.warning and "road edge" in decision.reason for decision in result.decisions)


def test_no_swerve_is_laid_on_top_of_the_drivers_full_braking():
    road = {"segments": [{"length": 900, "radius": 600}]}
    driver = BLIND | {"brake": {"at": 0.6, "deceleration": 9}}
    result = run(duration=5, ego={"speed": 28}, driver=driver, road=road, actors=[LATE | {"station": 60}])
    assert "swerving" not in verbs(result)
    assert result.outcome.max_sideslip < 0.1 and not result.outcome.left_road


def test_braking_in_a_bend_is_not_taken_for_a_lane_change():
    scene = {"road": {"segments": [{"length": 900, "radius": 150}]}, "mass_factor": 1.2, "tyre_factor": 0.8}
    assert not run(duration=7, ego={"speed": 22}, driver=BLIND, actors=[{"station": 92}], **scene).outcome.collision


def test_a_stop_that_is_nearly_done_is_not_given_up_for_a_swerve():
    moves = [{"at": 0.6, "to_offset": 0.86, "lateral_speed": 0.7}]
    oncoming = {"station": 241.5, "offset": 3.5, "speed": -19.4, "moves": moves}
    result = run(seed=72648207, duration=9, ego={"speed": 19.4}, driver=BLIND, actors=[oncoming])
    assert verbs(result) == {"braking"}
    assert result["speed"][-1] == 0


@pytest.mark.parametrize(("seen_from", "done"), [(0.0, {"braking"}), (1.9, {"braking", "steering"})])
def test_a_crossing_pedestrian_is_steered_round_only_when_a_stop_is_too_late(seen_from, done):
    walker = {"kind": "pedestrian", "station": 77, "offset": 5.2, "heading": -1.571, "speed": 1.4}
    result = run(duration=5, ego={"speed": 25}, driver=BLIND, actors=[walker | {"seen_from": seen_from}])
    assert verbs(result) == done
    assert not result.outcome.collision


def test_a_cyclist_who_is_neared_at_a_walking_pace_is_braked_for():
    cyclist = {"kind": "bicycle", "station": 10, "speed": 4.2, "offset": -0.3}
    assert not run(duration=9, ego={"speed": 5.6}, driver=BLIND, actors=[cyclist]).outcome.collision


def test_a_driver_who_has_begun_to_steer_round_a_car_is_left_to_it():
    driver = BLIND | {"path": [[50, 0], [128, 3.5]], "look_ahead": 27}
    result = run(duration=6, ego={"speed": 22.6}, driver=driver, actors=[{"station": 104}])
    assert not (result.outcome.collision or result.outcome.felt)
