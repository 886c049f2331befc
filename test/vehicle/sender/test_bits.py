"""Bits, counters and checksums."""

import random
import struct

import cantools
import pytest

from handrail.vehicle.can.bits import Field
from handrail.vehicle.can.mapping import CanMapping
from support.can_car import dbc


def test_any_signals_bits_are_where_cantools_has_them():
    chance = random.Random(0)
    for _ in range(150):
        length, order, signed = (
            chance.randint(1, 24),
            chance.choice(["little_endian", "big_endian"]),
            chance.random() < 0.5,
        )
        conversion = cantools.database.conversion.BaseConversion.factory(0.5, -3)
        signal = cantools.database.Signal("S", chance.randrange(32), length, order, signed, conversion=conversion)
        message, data = cantools.database.Message(1, "M", 8, [signal]), chance.randbytes(8)
        field, value, alone = Field(message, signal), message.decode(data)["S"], bytearray(8)
        field.put(alone, value + chance.uniform(-0.2, 0.2))
        assert field.value(data) == value and alone == message.encode({"S": value})
        whole = bytearray(b"\xff" * 8)
        field.put(whole, value)
        assert field.value(whole) == value
        assert int.from_bytes(whole).bit_count() == 64 - length + int.from_bytes(alone).bit_count()
        field.put_bits(alone, -1)
        assert list(field.bytes) == [index for index, byte in enumerate(alone) if byte]
        ends = [field.put(whole, wild) or field.value(whole) for wild in (-1e9, 1e9)]
        assert ends == [0.5 * (raw - signed * 2 ** (length - 1)) - 3 for raw in (0, 2**length - 1)]  # never wraps


@pytest.mark.parametrize(("length", "code"), [(32, "<f"), (64, "<d")])
def test_floats_are_read(length, code, configure):
    edit = ('"rad" X\n', f'"rad" X\nSIG_VALTYPE_ 1 A : {length // 32};\n')
    lines = [f"A 0|{length}@1- (1,0) rad"]
    link = CanMapping(configure({"driver_steer": "M.A"}, [{(1, "M"): lines}], {}, edit)).links["driver_steer"]
    assert (link.fields["signal"].value(struct.pack(code, -1.25)), link.step) == (-1.25, 0.0)


def test_a_page_within_a_page_is_there_only_on_both():
    lines = ["Outer:M 0|2@1+ (1,0)", "Inner:m1M 2|2@1+ (1,0)", "It:m2 8|8@1+ (1,0)"]
    text = dbc({(1, "M"): lines}) + "SG_MUL_VAL_ 1 Inner Outer 1-1;\nSG_MUL_VAL_ 1 It Inner 2-2;\n"
    (message,) = cantools.database.load_string(text, "dbc").messages
    field = Field(message, message.get_signal_by_name("It"))
    assert [first for first in range(16) if field.present(bytes([first, 0]))] == [1 + 4 * 2]


DATA = bytes.fromhex("9ae53c71d2b86f4d")
EXTENDED = 1 << 31
VW = {"counter": "N", "algorithm": "volkswagen"}


def seal(configure, identifier, length, lines, **protection):
    buses = [{(identifier, "M", length): ["X 0|1@1+ (1,0)", *(f"{line}@1+ (1,0)" for line in lines)]}]
    (only,) = CanMapping(configure({"turn_left": "M.X"}, buses, {"M": protection})).seals.values()
    return only


@pytest.mark.parametrize(
    ("identifier", "length", "lines", "protection", "checksum"),
    [
        # What opendbc's functions give for these bytes; `test_opendbc.py` runs them.
        (0x2E4, 8, ["C 56|8"], {"algorithm": "toyota"}, 0x13),
        (0x18DAF1B4 | EXTENDED, 5, ["C 32|8"], {"algorithm": "toyota"}, 0xC8),
        (0x7FF, 8, ["C 56|4"], {"algorithm": "honda"}, 0xB),
        (0x800 | EXTENDED, 8, ["C 56|4"], {"algorithm": "honda"}, 0xB),
        (0x12F8BFA7 | EXTENDED, 8, ["C 56|4"], {"algorithm": "honda"}, 0xE),
        *(
            (0x1A5, length, ["C 0|16"], {"algorithm": "hyundai_fd"}, checksum)
            for length, checksum in {8: 0x17CF, 16: 0x3D65, 24: 0xE130, 32: 0x5552, 64: 0xF395}.items()
        ),
        (1, 8, ["C 48|8"], {"algorithm": "hyundai_crc8"}, 0x11),
        (1, 8, ["C 0|8", "N 8|4"], VW | {"data_id": list(range(100, 116))}, 0x0D),
        (1, 8, ["C 0|8", "N 8|4"], VW | {"data_id": [0x86], "covered": 6}, 0xDB),
        # By hand: the nibbles but the checksum's add up to 118, or 101 without the last byte; 35 bits are set.
        (1, 8, ["C 48|4"], {"algorithm": "hyundai_nibbles"}, -118 % 16),
        (1, 8, ["C 48|4"], {"algorithm": "hyundai_nibbles", "covered": 7}, -101 % 16),
        (1, 8, ["C 48|4", "N 8|4"], {"algorithm": "hyundai_bits", "counter": "N"}, (35 - 4 - 2 ^ 9) % 16),
        (1, 8, ["C 0|8"], {"algorithm": "sum", "data_id": [7]}, (7 + sum(DATA[1:])) % 256),
        (1, 3, ["C 8|8"], {"algorithm": "xor"}, 0x9A ^ 0x3C),
    ],
)
def test_the_makers_checksums(identifier, length, lines, protection, checksum, configure):
    it, data = seal(configure, identifier, length, lines, checksum="C", **protection), bytearray((DATA * 8)[:length])
    it.close(data, it.count(data))
    assert it.checksum[0].bits(data) == checksum and it.intact(bytes(data))
    data[2] ^= 1
    assert not it.intact(bytes(data))


def test_the_published_check_values(configure):
    for algorithm, value in {"crc8_sae_j1850": 0x4B, "crc8_autosar": 0xDF}.items():
        it = seal(configure, 1, 8, ["C 56|8"], checksum="C", algorithm=algorithm, data_id=list(b"12"))
        assert it.intact(b"3456789" + bytes([value]))


def test_a_counter_may_be_in_pieces_and_end_early(configure):
    it, data = (
        seal(configure, 1, 2, ["L 1|2", "H 12|3"], counter=["L", "H"], counter_max=22, algorithm="volkswagen"),
        bytearray(2),
    )
    it.close(data, 23 + 0b10110)
    assert (bytes(data), it.count(data), it.intact(data)) == (bytes([0b10 << 1, 0b101 << 4]), 0b10110, True)
