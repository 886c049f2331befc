"""The default mode's settings, and its conduct toward the driver."""

import numpy as np
import pytest

from support.frames import first_time, run

BLIND = {"kind": "distracted"}
LATE = {"ego": {"speed": 28}, "driver": BLIND, "actors": [{"station": 4.3 + 28 * 2.0, "seen_from": 0.5}]}
BEND = {"lanes_left": 0, "segments": [{"length": 90}, {"length": 400, "radius": 80, "ramp": 25}]}


def spells(flags):
    """The length of each run of true values, in frames."""
    edges = np.flatnonzero(np.diff([0, *map(int, flags), 0]))
    return edges[1::2] - edges[::2]


def test_sensitivity_orders_the_onsets():
    walker = {"kind": "pedestrian", "station": 45, "offset": -4.4, "heading": 1.571, "speed": 1.4}
    results = (
        run(duration=4, ego={"speed": 14}, driver=BLIND, actors=[walker], config={"controller.sensitivity": level})
        for level in ("early", "normal", "late")
    )
    early, normal, late = (first_time(result, lambda decision: decision.brake) for result in results)
    assert early < normal <= late


@pytest.mark.parametrize("mode", ["combined", "blended", "stochastic"])
def test_without_swerving_the_car_stays_in_its_lane(mode):
    free, bound = (
        run(duration=4, **LATE, config={"controller.mode": mode, "controller.swerve": swerve})
        for swerve in (True, False)
    )
    assert np.abs(bound["offset"]).max() < 0.5 and np.abs(free["offset"]).max() > 1.2


def test_without_swerving_a_lane_is_still_kept():
    driver = BLIND | {"drift": {"at": 0.5, "speed": -0.5}}
    assert not run(duration=5, driver=driver, config={"controller.swerve": False}).outcome.left_road


@pytest.mark.parametrize("lead", [0.4, 1.5])
def test_the_warning_leads_by_its_setting(lead):
    result = run(
        duration=6, ego={"speed": 14}, driver=BLIND, actors=[{"station": 66}], config={"braking.warning_lead": lead}
    )
    ahead = first_time(result, lambda decision: decision.brake) - first_time(result, lambda decision: decision.warning)
    assert lead <= ahead + 1e-6 < lead + 0.45  # it keeps 0.35 s in reserve


@pytest.mark.parametrize("most", [0.0, 1.5])
def test_slowing_for_a_bend_keeps_to_its_setting(most):
    result = run(duration=4, ego={"speed": 27}, driver=BLIND, road=BEND, config={"braking.bend_deceleration": most})
    assert result["brake"].max() == pytest.approx(most) and any(one.warning for one in result.decisions)


@pytest.mark.parametrize("seed", range(4))
def test_neither_the_warning_nor_the_brake_flickers_under_noise(seed):
    scene = {"ego": {"speed": 16}, "driver": BLIND, "actors": [{"station": 55, "offset": 0.4}]}
    result = run(seed=seed, duration=4.8, sensors={"noise": 2.0}, **scene)
    assert len(spells(result["brake"] > 0.3)) == 1
    assert spells([one.warning for one in result.decisions]).min() >= 25


def test_it_brakes_in_reverse():
    child = {"kind": "pedestrian", "station": -10}
    result = run(duration=5, ego={"speed": -2.2}, driver=BLIND, actors=[child])
    assert result["brake"].max() > 2 and not result.outcome.collision and not result["steer"].any()


@pytest.mark.parametrize("part", ["driver_model", "behaviour", "spread", "calibration", "mpc"])
def test_each_part_can_be_switched_off_and_then_something_changes(part):
    scene = {
        "duration": 7,
        "driver": BLIND | {"wander": 0.3, "drift": {"at": 3.5, "speed": -0.5}},
        "actors": [{"station": 60, "speed": 12, "offset": 1.9}],
        "sensors": {"errors": {"yaw_rate_bias": 0.01}},
    }
    whole, without = (run(**scene, config={"controller.without": parts}) for parts in ([], [part]))
    assert not without.outcome.left_road
    assert [(one.risk, one.steer) for one in whole.decisions] != [(one.risk, one.steer) for one in without.decisions]
