"""When the driver has taken authority back, and for how long."""

import math

import pytest

from handrail import DriverInput, Ego, Frame, load_config
from handrail.actuator.override import Override
from handrail.actuator.stage import Actuator
from handrail.signals.request import Request
from support.frames import DT, cruising, times

CONFIG = load_config()
WHEELBASE = 1.156 + 1.423
FAST = 1.5 / 15  # rad/s at the road wheels
STEP = 0.01


class Driver:
    def __init__(self, overlay=0.01, speed=20.0):
        self.override, self.overlay, self.speed, self.steer = Override(CONFIG), overlay, speed, 0.0
        self.turn(STEP)

    def turn(self, seconds, rate=0.0, yaw_rate=0.0, throttle=0.0, braking=False):
        """Whether each step was overridden. `rate` and `yaw_rate` count toward the overlay's side."""
        side, overridden = math.copysign(1.0, self.overlay), []
        for _ in range(round(seconds / STEP)):
            self.steer += side * rate * STEP
            ego, driver = Ego(self.speed, side * yaw_rate), DriverInput(self.steer, throttle=throttle)
            overridden.append(self.override.step(STEP, ego, driver, self.overlay, braking))
        return overridden


@pytest.mark.parametrize(("throttle", "rate", "hold"), [(1.0, 0.0, 0.2), (0.0, -0.5, 1.0), (1.0, -0.5, 1.0)])
def test_an_override_outlasts_its_cause_by_a_fixed_time(throttle, rate, hold):
    driver = Driver()
    driver.turn(3.0)
    assert driver.turn(STEP, rate, throttle=throttle) == [True]
    after = driver.turn(STEP, throttle=throttle) + driver.turn(2.0)
    assert sum(after) * STEP == pytest.approx(hold, abs=0.015) and not after[-1]


@pytest.mark.parametrize(("jump", "overrides"), [(0.0039, False), (0.0041, True)])
def test_one_step_of_the_wheels_sensor_is_no_fast_turn(jump, overrides):
    assert Driver().turn(STEP, -jump / STEP) == [overrides]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("speed", "yaw_rate", "angle"),
    [(20.0, 0.0, 0.0), (20.0, 0.2, 0.2 * WHEELBASE / 20), (20.0, 1.0, 0.05), (0.0, 0.02, 0.02 * WHEELBASE / 2)],
)
def test_a_driver_who_only_holds_their_course_against_the_yaw_has_not_taken_over(speed, yaw_rate, angle, side):
    """`angle` is the part of the overlay that the yaw shows. Pure pursuit over 0.55 s answers it twice."""
    fast = FAST + 2 * angle / 0.55
    assert not any(Driver(side * 0.05, speed).turn(0.5, -0.98 * fast, yaw_rate))
    assert Driver(side * 0.05, speed).turn(0.5, -1.02 * fast, yaw_rate)[-1]


@pytest.mark.parametrize("bend", [0.2, -0.2])
def test_in_a_bend_it_is_the_change_of_yaw_that_they_answer(bend):
    def overrides(yaw_rate, rate):
        driver = Driver(0.0)
        driver.turn(0.1, yaw_rate=bend)
        driver.overlay = 0.05
        return any(driver.turn(0.5, -rate, yaw_rate))

    fast = FAST + 2 * (0.2 * WHEELBASE / 20) / 0.55
    assert not overrides(bend + 0.2, 0.98 * fast) and overrides(bend + 0.2, 1.02 * fast)
    assert overrides(bend, 1.02 * FAST)


def test_their_answer_may_trail_the_yaw():
    driver, answer = Driver(0.05), 2 * 0.05 / 0.55
    driver.turn(0.1, yaw_rate=1.0)
    assert driver.turn(1.0, -FAST - answer / math.e).index(True) * STEP == pytest.approx(0.4, abs=0.02)


@pytest.mark.parametrize(
    ("degrees", "braking", "overrides"),
    [(0.0, False, False), (0.09, True, False), (0.11, True, True), (-0.11, True, True), (0.09, False, True)],
)
def test_there_must_be_an_overlay_to_turn_against(degrees, braking, overrides):
    assert Driver(math.radians(degrees)).turn(0.2, -0.5, braking=braking)[-1] == overrides


def test_a_car_without_its_driver_is_not_overridden():
    assert not Override(CONFIG).step(DT, Ego(20.0), None, 0.01, False)


def test_where_the_wheel_is_after_a_jump_in_time_is_no_turn():
    actuator = Actuator(CONFIG)
    for time in times(1.0):
        actuator.step(cruising(time), Request(time, 0.01))
    assert not actuator.step(cruising(50.0, steer=-0.1), Request(50.0, 0.01)).overridden


def test_the_lightest_braking_counts_as_a_stop():
    actuator = Actuator(CONFIG)
    decisions = [actuator.step(cruising(t, steer=-0.3 * t), Request(t, 0.0005, 0.5)) for t in times(0.4)]
    assert not any(decision.overridden for decision in decisions)


def test_each_hand_over_is_a_straight_ramp_of_a_tenth_of_a_second():
    actuator, wanted = Actuator(CONFIG), {"steer": 0.01, "brake": 5.0, "yaw_moment": 1000.0}
    assert not actuator.step(Frame(-DT, Ego(20.0), DriverInput(throttle=1.0)), Request(-DT, **wanted)).acting
    for start in (0.0, 2.0):
        for time in times(start + 1.8, start):
            actuator.step(cruising(time), Request(time, **wanted))
        ramp = [actuator.step(cruising(t, throttle=1.0), Request(t, **wanted)) for t in times(start + 2.0, start + 1.8)]
        for name, full in wanted.items():
            assert [getattr(decision, name) / full for decision in ramp] == pytest.approx([0.6, 0.2, 0.0, 0.0, 0.0])
