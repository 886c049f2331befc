"""Faults that the users of other open systems report."""

import math
from dataclasses import replace

import numpy as np
import pytest

from handrail import Lane, Obstacle, Status
from support.frames import cruising, decisions, run, times

DISTRACTED = {"kind": "distracted"}


def test_leaving_the_road_altogether_kills_nothing():
    result = run(duration=4, ego={"speed": 15, "heading": -0.9}, driver={"kind": "frozen"})
    assert result["offset"][-1] < -30
    assert {decision.status for decision in result.decisions} == {Status.DEGRADED}
    assert not result.outcome.felt


@pytest.mark.parametrize("lanes", [True, False])
def test_no_false_stop_in_a_junction_turn(lanes):
    segments = [{"length": 12}, {"length": 19, "radius": 12, "ramp": 3}, {"length": 50, "ramp": 3}]
    outside = [{"station": 22, "offset": -3.2}, {"kind": "pedestrian", "station": 28, "offset": -2.6}]
    scene = {"road": {"segments": segments}, "actors": outside, "sensors": {"lanes": lanes}}
    assert not run(duration=7, ego={"speed": 5}, driver=DISTRACTED, **scene).outcome.felt


def test_a_stop_lets_go_once_the_way_is_clear():
    leaves = {"station": 25, "moves": [{"at": 3.5, "acceleration": 3, "to_speed": 12}]}
    result = run(duration=7, ego={"speed": 10}, driver=DISTRACTED, actors=[leaves])
    assert result["speed"].min() < 0.2 and result["speed"][-1] > 2 and not result.outcome.collision


def test_a_stop_lets_go_even_if_the_object_stays():
    frames = [
        cruising(t, max(8 - 7 * t, 0.0), obstacles=(Obstacle(1, x=10 - 8 * min(t, 8 / 7) + 3.5 * min(t, 8 / 7) ** 2),))
        for t in times(5)
    ]
    result = decisions(frames)
    assert max(decision.brake for decision in result) > 5 and not result[-1].acting


@pytest.mark.parametrize("heading", [0.15, 0.5])
def test_a_large_heading_error_gives_no_runaway_steering(heading):
    result = run(duration=3, ego={"heading": -heading}, driver={"kind": "frozen"}, road={"lanes_left": 0})
    assert result["steer"].max() > 0 and np.abs(result["steer"] * result["speed"] ** 2 / 2.579).max() <= 3.05
    assert result.outcome.max_sideslip < 0.03


def test_a_wheel_at_full_lock_is_no_failure():
    result = decisions(cruising(time, 9.0, Lane(0.5, 0.1, left="edge"), steer=0.9) for time in times(1.0))
    assert all(decision.status == Status.OK and math.isfinite(decision.steer) for decision in result)


def test_walking_pace_is_calm():
    beside = [{"station": 8, "offset": 2.2}, {"kind": "pedestrian", "station": 6, "offset": -1.6}]
    assert not run(duration=6, ego={"speed": 1.2}, driver=DISTRACTED, actors=beside).outcome.felt


@pytest.mark.parametrize("lasting", [0.04, 0.2, 0.6])
def test_a_brief_wrong_radar_speed_brakes_for_nothing(lasting):
    def wrong(frame):
        glitch = 2.0 <= frame.time < 2.0 + lasting
        return replace(frame, obstacles=[replace(one, vx=0.0) for one in frame.obstacles]) if glitch else frame

    assert not run(tamper=wrong, duration=4, driver=DISTRACTED, actors=[{"station": 24, "speed": 20}]).outcome.felt


def test_a_lead_that_really_stops_dead_is_believed_within_three_frames():
    def frame(time):
        lead = Obstacle(1, "car", x=34.5 - 20 * max(time - 1.0, 0.0), vx=20.0 * (time <= 1.0))
        return cruising(time, obstacles=(lead,))

    assert next(decision.time for decision in decisions(map(frame, times(2))) if decision.brake) <= 1.12


def test_a_car_that_slows_on_the_exit_ramp_is_passed():
    moves = [{"at": 0.2, "to_offset": -6.0, "lateral_speed": 1.0}, {"at": 1.5, "acceleration": -3.0, "to_speed": 10}]
    scene = {"ego": {"speed": 28}, "actors": [{"station": 40, "speed": 25, "moves": moves}]}
    assert not run(duration=7, driver=DISTRACTED, **scene).outcome.felt


def test_a_tapped_indicator_that_ends_mid_change_earns_no_warning():
    driver = {"path": [[20, 0], [120, 3.5]], "signal": {"side": "left", "at": 0.5, "duration": 1.0}}
    result = run(duration=7, driver=DISTRACTED | driver)
    assert result["offset"][-1] > 3 and not any(one.warning or one.acting for one in result.decisions)
