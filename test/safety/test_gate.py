"""The actuator stage alone: limits, silence and the driver's authority."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from handrail import DriverInput, Ego, Frame, Status, load_config
from handrail.actuator.gate import Gate
from handrail.actuator.stage import Actuator
from handrail.models.limits import limits_at
from handrail.signals.request import Request
from support.frames import DT, cruising, times

CONFIG = load_config()
WHEELBASE = 1.156 + 1.423  # the default car steers neutrally, so an angle adds v² δ / L


def held(actuator, span, speed=20.0, **request):
    return [actuator.step(cruising(time, speed), Request(time, **request)) for time in span]


@pytest.mark.parametrize(("evasive", "acceleration", "jerk"), [(False, 3.0, 5.0), (True, 9.5, 45.0)])
@pytest.mark.parametrize("speed", [18.0, 36.0])
def test_added_lateral_acceleration_and_jerk_reach_their_limits_and_no_more(evasive, acceleration, jerk, speed):
    commands = held(Actuator(CONFIG), times(1.5), speed, steer=-1.0, evasive=evasive)
    added = [-command.steer * speed**2 / WHEELBASE for command in commands]
    assert added[-1] == pytest.approx(acceleration, rel=2e-3)
    assert (added[2] - added[1]) / DT == pytest.approx(jerk, rel=2e-3)


def test_at_low_speed_the_angle_and_its_rate_are_the_limits():
    commands = held(Actuator(CONFIG), times(1.0), 4.0, steer=1.0, evasive=True)
    assert commands[0].steer == pytest.approx(0.4 * DT)
    assert commands[-1].steer == 0.2


def test_braking_and_yaw_moment_ramp_to_their_limits():
    commands = held(Actuator(CONFIG), times(1.0), brake=50.0, yaw_moment=-1e5)
    assert [command.brake for command in commands[:2]] == pytest.approx([1.2, 2.4])
    assert (commands[-1].brake, commands[-1].yaw_moment) == (9.0, -3000.0)


@pytest.mark.parametrize("speed", [0.0, 1.0, -8.0])
def test_nothing_steers_at_standstill_or_in_reverse(speed):
    last = held(Actuator(CONFIG), times(0.5), speed, steer=0.1, yaw_moment=500.0, brake=2.0)[-1]
    assert (last.steer, last.yaw_moment, last.brake) == (0.0, 0.0, 2.0)


def test_the_reason_lasts_as_long_as_the_output_and_idle_is_exactly_zero():
    actuator = Actuator(CONFIG)
    held(actuator, times(1.0), steer=-0.04, brake=3.0, evasive=True, reason="a car")
    fading = held(actuator, times(2.0, 1.0))
    assert (fading[0].reason, fading[0].acting) == ("a car", True)
    assert not fading[5].acting  # under the evasion's limits; those of lane keeping would take 1.2 s
    assert (repr(fading[-1].steer), repr(fading[-1].brake), fading[-1].reason) == ("0.0", "0.0", "")


@pytest.mark.parametrize(
    ("request_at", "cause"),
    [
        (lambda time: None, "no request"),
        (lambda time: Request(time - 0.2, steer=0.01), "stale"),
        (lambda time: Request(time, steer=math.nan), "steer"),
        (lambda time: Request(time, brake=math.inf), "brake"),
        (lambda time: Request(time, yaw_moment=1e30), "yaw_moment"),
        (lambda time: Request(time, brake=9.0, warning=True, status=Status.OFF, diagnostic="solver"), "solver"),
    ],
)
def test_a_bad_request_ramps_to_zero_at_once_and_is_named(request_at, cause):
    actuator = Actuator(CONFIG)
    before = held(actuator, times(1.0), steer=0.01, brake=2.0)[-1]
    after = [actuator.step(cruising(time), request_at(time)) for time in times(2.0, 1.0)]
    assert after[0].steer < before.steer and after[0].brake < before.brake
    assert after[0].status == Status.OFF and cause in after[0].diagnostic and not after[0].warning
    assert not after[-1].acting


def test_an_emergency_stop_is_carried_through_a_short_dropout_only():
    actuator = Actuator(CONFIG)
    held(actuator, times(1.0), brake=8.0)
    brakes = [actuator.step(Frame(time, None, None), None).brake for time in times(2.0, 1.0)]
    assert brakes[:12] == [8.0] * 12
    assert brakes[13] < 8.0 and brakes[-1] == 0.0


@pytest.mark.parametrize("dt", [0.01, 0.04, 0.1])
@pytest.mark.parametrize("driver", [lambda t: {"throttle": 0.95}, lambda t: {"steer": -0.3 * t}])
def test_the_driver_has_the_car_within_a_fifth_of_a_second(dt, driver):
    actuator, wanted = Actuator(CONFIG), {"steer": 0.015, "brake": 9.0}
    assert held(actuator, times(1.0, dt=dt), **wanted)[-1].brake == 9.0
    for time in times(0.2, dt=dt):
        last = actuator.step(cruising(1.0 + time, **driver(time + dt)), Request(1.0 + time, **wanted))
    assert last.overridden and not last.acting


@pytest.mark.parametrize("wheel_rate", [-0.05, 0.5])
def test_a_slow_counter_steer_or_a_turn_our_way_is_no_override(wheel_rate):
    actuator = Actuator(CONFIG)
    commands = [actuator.step(cruising(t, steer=wheel_rate * t), Request(t, steer=0.015)) for t in times(1.0)]
    assert commands[-1].steer == 0.015 and not any(command.overridden for command in commands)


@pytest.mark.parametrize(("brake", "overrides"), [(9.0, False), (0.0, True)])
def test_a_turn_against_an_overlay_too_small_to_feel_does_not_end_a_stop(brake, overrides):
    actuator, wanted = Actuator(CONFIG), {"steer": 0.0005, "brake": brake}
    held(actuator, times(1.0), **wanted)
    turning = [actuator.step(cruising(1.0 + t, steer=-0.3 * t), Request(1.0 + t, **wanted)) for t in times(0.4)]
    assert (turning[-1].overridden, turning[-1].brake) == (overrides, brake)


def test_a_clock_that_stops_does_not_hold_the_output():
    actuator = Actuator(CONFIG)
    held(actuator, times(1.0), steer=0.01)
    frozen = held(actuator, [0.96] * 40, steer=0.01)
    assert (frozen[0].steer, frozen[0].status) == (0.01, Status.OK)
    assert frozen[-1].steer == 0.0 and "stopped" in frozen[-1].diagnostic


ANY = st.floats() | st.floats(-10, 10)
STEP = st.tuples(st.sampled_from([DT] * 6 + [0.0, -0.1, 0.3, 50.0, -50.0, math.nan]), ANY, ANY, ANY, ANY, st.booleans())


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.floats(-5, 60), st.lists(STEP, min_size=1, max_size=40))
def test_no_input_takes_the_output_beyond_the_limits(speed, steps):
    actuator, time, brake = Actuator(CONFIG), 0.0, 0.0
    for dt, wheel, steer, demand, moment, evasive in steps:
        stamp = time + dt
        time = time if math.isnan(dt) else stamp
        frame = Frame(stamp, Ego(speed), DriverInput(steer=wheel))
        command = actuator.step(frame, Request(stamp, steer, demand, moment, evasive))
        assert abs(command.steer) <= 0.2 and abs(command.steer) * speed**2 / WHEELBASE <= 9.52
        assert 0.0 <= command.brake <= min(9.0, brake + 30 * 0.1 + 1e-9)
        assert abs(command.yaw_moment) <= 3000 and math.isfinite(command.time)
        brake = command.brake


@pytest.mark.parametrize("frame_at", [cruising, lambda time: Frame(time, None, None)], ids=["frames", "dropout"])
def test_disarming_ends_even_a_stop_that_would_be_carried(frame_at):
    actuator = Actuator(CONFIG)
    held(actuator, times(1.0), brake=8.0, steer=0.002)
    after = [actuator.step(frame_at(t), Request(t, 0.002, 8.0, warning=True), armed=False) for t in times(1.4, 1.0)]
    assert after[0].brake == pytest.approx(6.8) and not after[-1].acting and after[-1].warning == (frame_at is cruising)


def test_at_low_speed_lane_keeping_has_the_same_angle_and_rate():
    commands = held(Actuator(CONFIG), times(1.0), 2.5, steer=1.0)
    assert (commands[0].steer, commands[-1].steer) == pytest.approx((0.4 * DT, 0.2))
    assert limits_at(CONFIG, 2.5)[1:] == (0.2, 0.4, 0.2, 0.4)


def test_the_limiter_alone_believes_the_speed_that_it_is_given():
    gate = Gate(CONFIG)
    gate.follow(10.0, 20.0, 1.0, 0.0, 0.0, False)
    assert gate.steer * 20.0**2 / WHEELBASE == pytest.approx(3.0, rel=2e-3)


def test_the_limits_are_the_same_backwards():
    assert limits_at(CONFIG, -20.0) == limits_at(CONFIG, 20.0)


def test_the_yaw_moment_takes_a_fifth_of_a_second():
    commands = held(Actuator(CONFIG), times(0.24), yaw_moment=1e5)
    assert [command.yaw_moment for command in commands] == pytest.approx([600, 1200, 1800, 2400, 3000, 3000])


def test_a_gap_in_time_earns_no_larger_step():
    first, second = held(Actuator(CONFIG), [0.0, 0.9], brake=9.0)
    assert second.brake - first.brake == pytest.approx(30.0 * 0.1)


@pytest.mark.parametrize("side", [1, -1])
def test_an_overlay_shrinks_as_the_car_gains_speed_however_slow_its_rate(side):
    actuator = Actuator(load_config(overrides={"gate.evasion_jerk": 0.5, "gate.lane_jerk": 0.5}))
    held(actuator, times(2.0), 4.0, steer=side * 0.1)
    speeds = [4.0 + 0.5 * step for step in range(1, 50)]
    last = [held(actuator, [1.96 + DT * step], speed, steer=side * 0.1) for step, speed in enumerate(speeds, 1)][-1][0]
    assert side * last.steer * speeds[-1] ** 2 / WHEELBASE == pytest.approx(9.5, rel=2e-3)


@pytest.mark.parametrize(("friction", "emergency"), [(1.0, 0.4 * 9.0), (0.5, 0.4 * 0.5 * 9.81)])
@pytest.mark.parametrize("share", [0.98, 1.02])
def test_only_an_emergency_stop_is_carried(friction, emergency, share):
    actuator = Actuator(load_config(overrides={"road.friction": friction}))
    held(actuator, times(0.4), brake=share * emergency)
    assert (actuator.step(cruising(0.4), None).brake == share * emergency) == (share > 1)


@pytest.mark.parametrize(("demand", "status"), [(0.9e6, Status.OK), (1.1e6, Status.OFF)])
def test_a_huge_demand_is_corrupt(demand, status):
    assert held(Actuator(CONFIG), [0.0], brake=demand)[0].status == status


@pytest.mark.parametrize("output", [{"warning": True}, {"steer": 0.001}, {"brake": 1.0}, {"yaw_moment": 10.0}])
def test_every_output_alone_has_its_reason(output):
    assert held(Actuator(CONFIG), [0.0], reason="a car", **output)[0].reason == "a car"


def test_no_output_is_minus_zero():
    (command,) = held(Actuator(CONFIG), [0.0], steer=-0.0, brake=-0.0, yaw_moment=-0.0)
    assert repr((command.steer, command.brake, command.yaw_moment)) == "(0.0, 0.0, 0.0)"


def test_a_late_frame_is_answered_with_its_own_time():
    assert [command.time for command in held(Actuator(CONFIG), [1.0, 0.9])] == [1.0, 0.9]


def test_lane_keeping_ramps_out_under_its_own_limits_even_after_an_evasion():
    actuator = Actuator(CONFIG)
    held(actuator, times(0.4), steer=0.01, evasive=True)
    before = held(actuator, times(1.0, 0.4), steer=0.01)[-1]
    assert (before.steer - held(actuator, [1.0])[0].steer) * 20.0**2 / WHEELBASE == pytest.approx(5.0 * DT, rel=2e-3)


def test_the_speed_that_bounds_the_overlay_is_the_higher_of_the_sample_and_the_believed():
    actuator, speeds = Actuator(CONFIG), []
    for time, speed in zip(times(0.12), (20.0, 5.0, 50.0), strict=True):
        held(actuator, [time], speed)
        speeds.append(actuator.speed)
    assert speeds == pytest.approx([20.0, 20.0 - 15.0 * DT, 50.0])


@pytest.mark.parametrize(("risk", "passed"), [(0.3, 0.3), (1.5, 1.0), (-0.2, 0.0), (1e9, 0.0), (float("nan"), 0.0)])
def test_only_a_probability_passes_as_the_risk(risk, passed):
    assert Actuator(load_config()).step(cruising(0.0), Request(0.0, risk=risk)).risk == passed
