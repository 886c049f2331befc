"""The units' answers."""

import can
import pytest

from handrail import Decision, load_config
from handrail.vehicle.can.actuators import CanActuators
from handrail.vehicle.can.tracking import Tracking
from support.can_sender import COMMANDS, CONTROLS, REPORTS, report

WHEELBASE = 1.156 + 1.423  # the default car steers neutrally, so an angle adds v² δ / L


@pytest.mark.parametrize(("steer", "brake"), [(False, False), (True, False), (False, True)])
def test_a_units_fault_flag_is_its_own(steer, brake, configure, wires):
    actuators = CanActuators(configure(COMMANDS | REPORTS))
    assert actuators.faults(0.0) == ("CAN message Report is silent",) * 2
    report(wires.a, steer=steer, brake=brake)
    assert actuators.faults(0.0) == ("the steer unit reports a fault" * steer, "the brake unit reports a fault" * brake)


def test_feedback_that_is_silent_is_a_fault(configure, wires):
    actuators = CanActuators(configure(COMMANDS | {"steer_feedback": "Report.Angle"}))
    assert actuators.faults(0.0) == ("CAN message Report is silent", "")


@pytest.mark.parametrize(("driver", "reads"), [("can", 0.95), ("topic", None)])
def test_the_accelerator_is_read_here_too(driver, reads, configure, wires):
    actuators = CanActuators(configure(COMMANDS | CONTROLS, **{"inputs.driver": driver}))
    wires.a.coming.append(can.Message(arbitration_id=0x120, is_extended_id=False, data=[95] + [0] * 7))
    actuators.faults(0.0)
    assert (actuators.throttle(0.0), actuators.throttle(1.0)) == (pytest.approx(reads), None)


def first_fault(actuators, wire, command, angle):
    for cycle in range(30):
        report(wire, angle)
        if fault := actuators.faults(0.03 * cycle).steer:
            return cycle, fault
        actuators.send(Decision(steer=command), True, 0.03 * cycle)
    return None


@pytest.mark.parametrize(("speed", "seen"), [(None, True), (36.0, True), (12.0, False)])
def test_a_dead_steering_unit_is_seen_in_lane_keeping_on_a_motorway(speed, seen, configure, wires):
    """The overlay is a tenth of `can.steer_tolerance`."""
    actuators = CanActuators(configure(COMMANDS | REPORTS))
    if speed:
        actuators.watch(speed, False)
    fault = first_fault(actuators, wires.a, 0.002, 0.0)
    assert bool(fault) == seen and (
        not seen or (fault[0] < 25 and fault[1] == "the steer unit does not follow the command")
    )


@pytest.mark.parametrize(("angle", "seen"), [(0.0012, False), (0.0014, True)])
def test_the_signals_resolution_adds_to_the_tolerance(angle, seen, configure, wires):
    """0.5 m/s2 at 36 m/s are 0.001 rad, and the two signals' steps 0.0003."""
    assert bool(first_fault(CanActuators(configure(COMMANDS | REPORTS)), wires.a, 0.0, angle)) == seen


def distrusted(commands, angles, speed=30.0, dt=0.01, start=5.0):
    """The seconds, from the first, at which the unit is not trusted."""
    tracking = Tracking(load_config(), 0.0)
    pairs = enumerate(zip(commands, angles, strict=True))
    return [round(n * dt, 3) for n, pair in pairs if not tracking.follows(*pair, speed, start + n * dt)]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("speed", "tolerance"), [(30.0, 0.5 * WHEELBASE / 900), (3.0, 0.02)])
def test_the_tolerance_and_its_times(speed, tolerance, side):
    assert not distrusted([0.0] * 100, [side * 0.99 * tolerance] * 100, speed)
    times = distrusted([0.0] * 300, [side * 1.01 * tolerance] * 60 + [0.0] * 240, speed)
    assert (times[0], times[-1]) == pytest.approx((0.4, 1.585), abs=0.011)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("lag", "trusted"), [(0.0, True), (0.08, True), (0.22, True), (0.29, False)])
def test_a_unit_may_lag_by_twice_its_time_constant_and_the_transport(lag, trusted, side):
    commands, angles = [side * 0.03 * (150 > n > 5) for n in range(300)], [0.0]
    for command in commands:
        angles.append(angles[-1] + 0.01 / (lag + 0.01) * (command - angles[-1]))
    assert bool(distrusted(commands, angles[1:])) != trusted


@pytest.mark.parametrize("side", [1, -1])
def test_a_unit_that_stays_where_the_command_has_left_it_is_seen(side):
    assert distrusted([side * 0.01] * 20 + [0.0] * 80, [side * 0.01] * 100)


def test_a_unit_without_feedback_is_trusted(configure, wires):
    assert not first_fault(CanActuators(configure(COMMANDS)), wires.a, 0.01, 0.0)


def test_a_stuck_unit_is_not_cleared_by_a_command_that_swings_through_its_angle():
    assert distrusted([0.0, 0.0, 0.0, 0.0, 0.0] * 40, [0.01, 0.01, 0.01, 0.01, 0.0] * 40)[0] == pytest.approx(
        0.66, abs=0.03
    )
    assert not distrusted([0.0] * 200, [0.01, 0.0] * 100)
    assert distrusted([0.0] * 200, [0.0] * 150 + [0.01] * 50)[0] == pytest.approx(1.9, abs=0.011)


def test_a_gap_in_time_counts_as_a_tenth_of_a_second_and_a_jump_back_ends_no_later():
    assert distrusted([0.0] * 6, [0.01] * 6, dt=3.0)[0] in (12.0, 15.0)
    tracking = Tracking(load_config(), 0.0)
    assert not [tracking.follows(0.0, 0.01, 30.0, 100.0 + 0.1 * n) for n in range(6)][-1]
    assert [tracking.follows(0.0, 0.0, 30.0, now) for now in (100.6, 0.0, 0.9, 1.1)] == [False] * 3 + [True]
