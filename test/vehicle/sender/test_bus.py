"""A bus that fails, and more than one."""

import can
import pytest

from handrail import Decision
from handrail.vehicle.can.actuators import CanActuators
from handrail.vehicle.can.port import CanPort
from support.can_sender import COMMANDS, FULL, MESSAGES, REPORTS, counts, report


def test_one_failed_send_costs_one_frame_and_no_count(configure, wires):
    actuators = CanActuators(configure(COMMANDS))
    for cycle in range(40):
        wires.a.broken = {"send": FULL} if cycle % 2 else {}
        actuators.send(Decision(brake=9.0), True, 0.04 * cycle)
        assert actuators.faults(0.04 * cycle) == ("", "")
    assert counts(wires.a) == counts(wires.a, 0x101) == [count % 16 for count in range(1, 21)]
    assert (len(wires.a.opened), wires.a.closed) == (1, 0)


@pytest.mark.parametrize("step", [0.03, -0.03])  # simulated time may run back
@pytest.mark.parametrize(("job", "error"), [("send", FULL), (0x101, OSError("off")), ("recv", ValueError("closed"))])
def test_a_lasting_error_is_a_fault_and_the_bus_is_opened_again(job, error, step, configure, wires):
    actuators, faulty = CanActuators(configure(COMMANDS)), []
    wires.a.broken = {job: error, "shutdown": error}
    for cycle in range(30):
        actuators.send(Decision(), True, 7.0 + step * cycle)
        faulty.append(actuators.faults(7.0 + step * cycle))
    assert [cycle for cycle, faults in enumerate(faulty) if any(faults)] == [*range(4, 21), *range(25, 30)]
    assert faulty[4] == (f"CAN bus a failed: {error}",) * 2 and (len(wires.a.opened), wires.a.closed) == (2, 2)
    assert counts(wires.a) == list(range(1, len(counts(wires.a)) + 1))


def test_errors_in_reading_that_pass_are_no_fault(configure, wires):
    port = CanPort(configure(REPORTS), REPORTS)
    for cycle in range(10):
        wires.a.broken = {"recv": FULL} if cycle % 2 else {}
        port.receive(0.04 * cycle)
        assert not port.fault


def test_a_bus_that_cannot_be_opened_is_named_in_place_of_its_silent_messages(configure, wires):
    port, wires.a.broken = CanPort(configure(REPORTS), REPORTS), {"open": ImportError("no driver")}
    assert not port.fault
    port.receive(0.0)
    assert port.fault == port.value("steer_fault", 0.0)[1] == "CAN bus a failed: no driver"
    wires.a.broken = {}
    port.receive(1.0)
    assert (port.fault, port.value("steer_fault", 1.0)[1]) == ("", "CAN message Report is silent")
    port.close()
    port.close()
    assert wires.a.closed == 1


def test_a_value_outlives_its_bus_for_as_long_as_it_is_fresh(configure, wires):
    port = CanPort(configure(COMMANDS | REPORTS), REPORTS)
    wires.a.broken = {"send": FULL}
    port.send({}, 0.0)
    report(wires.a, steer=True)
    port.receive(0.2)
    port.send({}, 0.2)
    assert port.fault and port.value("steer_fault", 0.2) == (1.0, "")


def test_a_flood_does_not_hold_up_the_cycle(configure, wires):
    port = CanPort(configure(REPORTS), REPORTS)
    wires.a.coming = [can.Message()] * 2500
    port.receive(0.0)
    assert len(wires.a.coming) == 500


@pytest.mark.parametrize(("length", "marked", "fd"), [(8, False, False), (9, False, True), (8, True, True)])
def test_each_unit_has_its_own_bus_and_fails_alone(length, marked, fd, configure, wires):
    buses = [{(0x100, "Steer"): MESSAGES[0x100, "Steer"]}, {(0x101, "Brake", length): MESSAGES[0x101, "Brake"]}]
    formats = ",".join(f'"{name}"' for name in ["StandardCAN", *["reserved"] * 13, "StandardCAN_FD"])
    attribute = f'BA_DEF_ BO_ "VFrameFormat" ENUM {formats};\nBA_DEF_DEF_ "VFrameFormat" "StandardCAN_FD";\nBO_ 257'
    actuators = CanActuators(configure(COMMANDS, buses, edit=("BO_ 257", attribute if marked else "BO_ 257")))
    wires.a.broken = {"open": OSError("down")}
    actuators.send(Decision(), True, 0.0)
    assert actuators.faults(0.0) == ("CAN bus a failed: down", "") and counts(wires.b, 0x101) == [1]
    assert ("fd" in wires.a.opened[0][1], wires.b.opened[0][1].get("fd", False), wires.b.sent[0].is_fd) == (
        False,
        fd,
        fd,
    )
    wires.a.broken = {}
    actuators.send(Decision(), True, 1.0)
    actuators.close()
    assert (counts(wires.a), wires.b.closed) == ([1], 1)
