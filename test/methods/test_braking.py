"""Sjöberg's threat numbers against closed forms and a stepped stop, and the classifier of the driver."""

from dataclasses import replace

import numpy as np
import pytest

from handrail import DriverInput, load_config
from handrail.controller import driver_limits
from handrail.controller.brake_only.bend import predict_slip
from handrail.controller.driver_activity import DriverActivity
from handrail.controller.emergency_brake import EmergencyBrake
from handrail.signals.scene import Car, Scene
from handrail.signals.threat import Threat
from support.methods import DEFAULTS, car, lane, threat_of

BUMPERS = 2.25 + DEFAULTS.vehicle.cg_to_front_bumper + driver_limits.STOP_GAP[1]


def meeting_with(obstacle, **situation):
    threat = threat_of(obstacle, **situation)
    return driver_limits.encounter(DEFAULTS, threat, 0), threat.scene.car


@pytest.mark.parametrize("delay", [0.0, 0.4])
@pytest.mark.parametrize(("speed", "lead"), [(12.0, 0.0), (36.0, 0.0), (30.0, 10.0)])
def test_needed_deceleration_behind_a_steady_lead(speed, lead, delay):
    closing = speed - lead
    meeting, ours = meeting_with(car(2.5 * closing + BUMPERS, vx=lead), speed=speed)
    expected = closing**2 / (2 * (2.5 - delay) * closing)
    assert driver_limits.needed_deceleration(meeting, ours, delay) == pytest.approx(expected, rel=0.02)


def test_the_needed_deceleration_just_suffices_behind_a_braking_lead():
    rng, times = np.random.default_rng(0), np.arange(0, 12, 0.002)
    for speed, lead, braking, gap in rng.uniform([18, 10, 3, 15], [25, 18, 7, 25], (8, 4)):
        threat = threat_of(car(gap + BUMPERS, vx=lead, acceleration=-braking), speed=speed)
        tracks = threat.scene.tracks
        needed = driver_limits.needed_deceleration(driver_limits.encounter(DEFAULTS, threat, 0), threat.scene.car, 0.3)
        first, second = threat.forecast.paths.speed[0, :2]
        assert (first - second) / 0.1 == pytest.approx(braking, rel=0.15)
        theirs = np.maximum(first + (second - first) / 0.1 * times, 0.0)
        ours = np.maximum(speed - needed * np.maximum(times - 0.3, 0.0), 0.0)
        assert (tracks.station[0] - BUMPERS + 0.002 * np.cumsum(theirs - ours)).min() == pytest.approx(0.0, abs=0.15)


def test_the_physical_steer_threat_is_that_of_a_parabola():
    meeting, ours = meeting_with(car(20 + BUMPERS - 1, y=-0.5))
    able = driver_limits.ability(DEFAULTS, "physical", ours)
    assert (meeting.left, meeting.right) == pytest.approx((1.205, 2.205), abs=0.01)
    assert driver_limits.steer_threat(meeting, meeting.left, able) == pytest.approx(2 * 1.205 / 9.81, rel=0.02)


def first_braking_gap(level, **situation):
    config = load_config(overrides={"braking.level": level})
    gaps = np.arange(45.0, 0.0, -1.5)
    return next(gap for gap in gaps if EmergencyBrake(config).step(threat_of(car(gap + 4.5), **situation)).brake)


def test_each_level_brakes_earlier_than_the_one_before():
    gaps = [first_braking_gap(level) for level in ("physical", "actuator", "human", "distraction", "intent")]
    assert gaps == sorted(set(gaps))


def test_steering_is_a_way_out_only_with_room_and_toward_the_indicator():
    passive = first_braking_gap("intent")
    assert first_braking_gap("intent", driver=DriverInput(turn_signal="left")) < passive - 3
    assert first_braking_gap("intent", driver=DriverInput(turn_signal="right")) == passive
    assert first_braking_gap("human", road=lane(room_left=0.0)) == passive


@pytest.mark.parametrize(
    ("rate", "seconds", "active"), [(1.1, 0.04, True), (0.6, 0.4, False), (0.6, 0.6, True), (0.4, 2, False)]
)
def test_the_driver_is_active_by_the_rate_of_the_wheel(rate, seconds, active):
    classifier = DriverActivity(DEFAULTS)

    def turn(wheel_rate, duration):
        threat = Threat(Scene(dt=0.04, car=Car(steer_rate=-wheel_rate / DEFAULTS.vehicle.steering_ratio)))
        return [classifier.step(threat, 0.0) for _ in range(round(duration / 0.04))][-1]

    assert (turn(rate, seconds) == "active") == active
    assert turn(0.0, 0.6) == "passive"


@pytest.mark.parametrize(
    ("lead", "steer_threat", "activity"), [(2, 0.6, "distracted"), (2, 0.4, "passive"), (4, 0.6, "passive")]
)
def test_a_passive_driver_is_distracted_only_close_behind_a_slow_lead(lead, steer_threat, activity):
    assert DriverActivity(DEFAULTS).step(threat_of(car(30, vx=lead)), steer_threat) == activity


def test_predicted_slip_is_that_of_the_steady_turn_or_a_little_more():
    assert predict_slip(DEFAULTS, threat_of(road=lane(distance=[0, 50], curvature=[0, 0.002]))) is None
    threat = threat_of(road=lane(distance=[10, 30], curvature=[0, -0.02]))
    steady = 20**2 * 0.02 / (0.7 * 9.81)
    forecast = predict_slip(DEFAULTS, threat)
    assert forecast.demand[0] < 0.01
    assert steady * 0.999 <= forecast.demand.max() <= steady * 1.251
    late = replace(threat, driver=replace(threat.driver, heading_gain=-0.1, offset_gain=-0.04, preview_time=0.1))
    assert predict_slip(DEFAULTS, late).demand.max() > 1.05 * steady
