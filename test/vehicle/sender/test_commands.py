"""What goes out."""

import math
import struct

import pytest

from handrail import Decision, InputError, Status
from handrail.vehicle.can.actuators import CanActuators
from handrail.vehicle.can.mapping import CanMapping
from support.can_sender import COMMANDS, COUNT, REPORTS, report


def test_each_command_is_in_its_place(configure, wires):
    actuators = CanActuators(configure(COMMANDS))
    actuators.watch(20.0, False)
    actuators.send(Decision(-0.0123, 4.5, True, status=Status.DEGRADED, yaw_moment=-700.0), True, 0.0)
    actuators.send(Decision(status=Status.OFF), False, 0.04)
    assert [(frame.arbitration_id, frame.is_extended_id, frame.is_fd, bytes(frame.data)) for frame in wires.a.sent] == [
        (0x100, False, False, struct.pack("<hBBB2xB", -123, 1, 1, 0, 1)),
        (0x101, False, False, struct.pack("<BhB3xB", 45, -700, 1, 1)),
        (0x100, False, False, struct.pack("<hBBB2xB", 0, 0, 2, 0, 2)),
        (0x101, False, False, struct.pack("<BhB3xB", 0, 0, 0, 2)),
    ]
    assert wires.a.opened == [("virtual", {"bitrate": 500_000})] and not wires.b.opened


def test_a_fault_is_shown_to_the_car_but_being_disarmed_is_none(configure, wires):
    actuators, shown = CanActuators(configure(COMMANDS | REPORTS)), []
    for failed, flag in [(None, False), (False, False), (True, False), (False, True), (False, False)]:
        report(wires.a, brake=flag)
        actuators.faults(0.0)
        if failed is not None:  # before the first frame
            actuators.watch(20.0, failed)
        actuators.send(Decision(status=Status.OFF, diagnostic="no lane is seen"), False, 0.0)
        shown.append(wires.a.sent[-2].data[4])
    assert shown == [1, 0, 1, 1, 0]


def test_a_mapping_without_commands_sends_nothing(configure, wires):
    CanActuators(configure(REPORTS)).send(Decision(0.1, 5.0, True), True, 0.0)
    assert not wires.a.sent


def packer(configure, signals, lines, protection=None, **more):
    """That of one message `M`, which has a counter in its last byte."""
    given = {"M": {"counter": "Count"} | (protection or {})}
    (only,) = CanMapping(configure(signals, [{(1, "M"): [*lines, COUNT]}], given, **more)).packers.values()
    return lambda **values: bytes(only.frame(values, 0).data)


@pytest.mark.parametrize(
    ("bits", "keys", "off", "on"),
    [
        (1, {}, 0, 1),
        (1, {"equals": 0}, 1, 0),
        (1, {"equals": 1}, 0, 1),
        (2, {"equals": [3, 2]}, 0, 3),
        (2, {"equals": 0, "otherwise": 2}, 2, 0),
        (2, {"equals": 1, "otherwise": 0}, 0, 1),
        (3, {"scale": 0.25}, 0, 4),
    ],
)
def test_both_states_of_a_flag_are_encoded(bits, keys, off, on, configure):
    pack = packer(configure, {"armed": ("M.On", keys)}, [f"On 0|{bits}@1+ (1,0)"])
    assert (pack()[0], pack(armed=False)[0], pack(armed=True)[0]) == (off, off, on)


def test_the_status_has_the_cars_own_values(configure):
    pack = packer(configure, {"status": ("M.S", {"values": [5, 5, 1]})}, ["S 0|3@1+ (1,0)"])
    assert [pack(status=status)[0] for status in range(3)] == [5, 5, 1]


@pytest.mark.parametrize("angle", [0.0, 0.0876, -0.0876, 0.1995, -0.0004, 0.0149, 0.0101, -0.0199])
@pytest.mark.parametrize(
    ("lines", "keys", "read"),
    [
        (["A 0|8@1+ (0.001,0) rad", "B 8|1@1+ (1,0)"], {"sign": "B"}, lambda a, b: (-a if b else a) / 1000),
        (["A 0|8@1- (0.01,0) rad", "B 8|8@1- (0.001,0)"], {"plus": "B"}, lambda a, b: a / 100 + b / 1000),
        (["A 0|8@1- (0.01,0) rad", "B 8|4@1+ (0.001,0)"], {"plus": "B"}, lambda a, b: a / 100 + b / 1000),
        (["A 0|16@1+ (0.001,0) rad"], {"zero": 0.3}, lambda a, b: (a % 256 + 256 * b - 300) / 1000),
        (["A 0|16@1+ (0.002,-1) rad"], {"scale": -0.5}, lambda a, b: 0.5 - (a % 256 + 256 * b) / 1000),
    ],
    ids=["sign", "fine", "fine_without_sign", "zero", "offset"],
)
def test_an_angle_in_the_makers_ways_goes_out_and_comes_back(lines, keys, read, angle, configure):
    data = packer(configure, {"steer": ("M.A", keys)}, lines)(steer=angle)
    first, second = struct.unpack("<Bb" if "sign" in keys else "<bb", data[:2])
    assert read(first, second) == pytest.approx(angle, abs=0.00051) and (angle or "sign" not in keys or not second)
    assert "plus" not in keys or "-" not in lines[1] or abs(second) <= 5
    link = CanMapping(configure({"driver_steer": ("M.A", keys)}, [{(1, "M"): lines}], {})).links["driver_steer"]
    readings = {field.name: field.value(data) for field in link.fields.values()}
    assert (link.read(readings), link.step) == pytest.approx((read(first, second), 0.001))


@pytest.mark.parametrize("coarse", [0.01, -0.01])
def test_a_fine_part_that_can_only_add_leaves_no_gap(coarse, configure):
    pack = packer(configure, {"steer": ("M.A", {"plus": "B"})}, [f"A 0|8@1- ({coarse},0) rad", "B 8|3@1+ (0.00125,0)"])
    for step in range(-20, 20):
        first, second = struct.unpack("<bB", pack(steer=0.00125 * step + 0.0002)[:2])
        assert first * coarse + second * 0.00125 == pytest.approx(0.00125 * step)


def test_a_fine_part_that_the_dbc_keeps_from_going_under_zero(configure):
    lines, edit = ["A 0|8@1- (0.01,0) rad", "B 8|8@1- (0.001,0)"], ("(0.001,0) [0|0]", "(0.001,0) [0|0.009]")
    assert packer(configure, {"steer": ("M.A", {"plus": "B"})}, lines, edit=edit)(steer=0.019)[:2] == bytes([1, 9])


def test_a_float_holds_any_range(configure):
    edit = ('"" X\n', '"" X\nSIG_VALTYPE_ 1 A : 1;\n')
    pack = packer(configure, {"brake": ("M.A", {"scale": -1e-9})}, ["A 0|32@1- (2,1) m/s2"], edit=edit)
    assert pack(brake=3.0)[:4] == struct.pack("<f", (-3e9 - 1) / 2)


def test_the_other_signals_rest_or_hold_their_constants(configure):
    lines = [
        "On 0|1@1+ (1,0)",
        "Over 0|8@1+ (1,-9)",
        "Low 8|8@1+ (1,-40)",
        "Fixed 16|8@1+ (1,-1)",
        "Under 16|8@1+ (1,-3)",
    ]
    lines += ["Broken 24|8@1+ (0,0)", "High 32|8@1+ (-1,-5)", "Kept 40|8@1+ (2,0)", "Late 60|4@1+ (1,-2)"]
    lines += ["Beyond 63|8@1+ (1,-9)", "Cold 48|8@1+ (1,-300)"]
    edit = ("(2,0) [0|0]", "(2,0) [6|90]")
    capped = ("(1,-40) [0|0]", "(1,-40) [-30|-10]")
    assert packer(configure, {"armed": "M.On"}, lines, edit=capped)()[1] == 30
    pack = packer(configure, {"armed": "M.On"}, lines, {"constants": {"Fixed": 254}}, edit=edit)
    assert pack() == bytes([0, 40, 255, 0, 0, 3, 255, 0x20])


PAGES = ["Page:M 0|2@1+ (1,0)", "On:m2 8|1@1+ (1,0)", "Here:m2 16|8@1+ (1,-7)", "There:m1 16|8@1+ (1,-9)"]


def test_a_multiplexed_command_goes_on_its_page(configure):
    assert packer(configure, {"armed": "M.On"}, PAGES, {"constants": {"Page": 2}})(armed=1)[:3] == bytes([2, 1, 7])


ANGLE = "A 0|16@1- (0.001,0) rad"


@pytest.mark.parametrize(
    ("signals", "lines", "protection", "cause"),
    [
        ({"armed": ("M.A", {"equals": 0})}, ["A 0|2@1+ (1,0)"], {}, "the same in every state"),
        ({"armed": "M.A"}, ["A 0|2@1+ (5,0)"], {}, "the same in every state"),
        ({"armed": ("M.A", {"otherwise": 4})}, ["A 0|2@1+ (1,0)"], {}, "A cannot hold 4"),
        ({"armed": ("M.A", {"otherwise": -3})}, ["A 0|2@1- (1,0)"], {}, "A cannot hold -3"),
        ({"armed": ("M.A", {"otherwise": 2})}, ["A 0|2@1- (1,0)"], {}, "A cannot hold 2"),
        ({"status": "M.A"}, ["A 0|1@1+ (1,0)"], {}, "A cannot hold 2"),
        ({"steer": ("M.A", {"equals": 1})}, [ANGLE], {}, "steer is no flag"),
        ({"steer": "M.A"}, ["A 0|16@1+ (0.001,0) rad"], {}, "range of steer, -0.2 to 0.2"),
        ({"steer": "M.A"}, ["A 0|8@1+ (0.001,-0.2) rad"], {}, "range of steer"),
        ({"yaw_moment": "M.A"}, ["A 0|16@1+ (1,0)"], {}, "range of yaw_moment, -3000.0 to 3000.0"),
        ({"brake": "M.A"}, ["A 0|8@1+ (0.1,0.1) m/s2"], {}, "range of brake"),
        ({"steer": "M.A", "armed": "M.B"}, [ANGLE, "B 15|1@1+ (1,0)"], {}, "A and B are both sent"),
        ({"steer": "M.A", "armed": "M.B"}, [ANGLE, "B 0|1@1+ (1,0)"], {}, "A and B are both sent"),
        ({"armed": "M.B"}, ["B 57|1@1+ (1,0)"], {}, "B and Count are both sent"),
        ({"steer": "M.A"}, [ANGLE, "B 8|8@1+ (1,0)"], {"checksum": "B"}, "A and B are both sent"),
        ({"steer": "M.A"}, [ANGLE], {"counter": ""}, "needs a counter"),
        ({"steer": "M.A"}, [ANGLE, "B 16|1@1+ (1,0)"], {"constants": {"B": 2}}, "B cannot hold 2"),
        ({"armed": "M.On"}, PAGES, {}, "On is multiplexed"),
    ],
)
def test_what_could_not_be_sent_faithfully_is_refused_at_the_start(signals, lines, protection, cause, configure):
    with pytest.raises(InputError, match=cause):
        packer(configure, signals, lines, protection)


@pytest.mark.parametrize("limits", ["[-0.1|5]", "[-5|0.1]"])
def test_the_dbcs_own_range_must_hold_the_gates(limits, configure):
    with pytest.raises(InputError, match="range of steer"):
        packer(configure, {"steer": "M.A"}, [ANGLE], edit=('[0|0] "rad"', f'{limits} "rad"'))


@pytest.mark.parametrize("limits", ["[0|0]", "[-99|99]"])
def test_the_ends_of_a_signal_are_within_its_range(limits, configure):
    signals, edit = {"armed": ("M.A", {"equals": 3, "otherwise": -4})}, ("[0|0]", limits)
    assert packer(configure, signals, ["A 0|3@1- (1,0)"], {"counter": ""}, edit=edit)()[0] == 4
    for value in (-5, 4):
        with pytest.raises(InputError, match="cannot hold"):
            packer(configure, {"armed": ("M.A", {"otherwise": value})}, ["A 0|3@1- (1,0)"], edit=edit)


def test_a_received_value_may_be_marked_as_none(configure):
    given = {"speed": ("M.A", {"fault": "B", "below": 255}), "turn_left": ("M.A", {"equals": [2, 4]})}
    links = CanMapping(configure(given, [{(1, "M"): ["A 0|8@1+ (1,0) m/s", "B 8|1@1+ (1,0)"]}], {})).links
    speeds = [links["speed"].read({"A": a, "B": b}) for a, b in ((254, 0), (255, 0), (3, 1))]
    assert speeds == pytest.approx([254, math.nan, math.nan], nan_ok=True)
    assert [links["turn_left"].read({"A": a}) for a in range(5)] == [0, 0, 1, 0, 1]
