"""A steering unit, a brake unit and a body controller on the example DBC, packed by hand and not by the DBC."""

import math
import struct
from collections import Counter

import can

STEER_LAG = 0.08  # s


def crc8_sae_j1850(data):
    crc = 0xFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ 0x1D if crc & 0x80 else crc << 1) & 0xFF
    return crc ^ 0xFF


def checksum(identifier, data):
    return sum(data[:7]) % 256 if identifier == 0x120 else crc8_sae_j1850(struct.pack("<H", identifier) + data[:7])


class CanUnits:
    """`fault` is one of FAULTS, and acts on the steering unit."""

    FAULTS = {  # noqa: RUF012
        "silent": "SteerStatus is silent",
        "checksum": "SteerStatus has a wrong checksum",
        "counter": "SteerStatus has a stopped counter",
        "short": "SteerStatus has the wrong length",
        "error_frames": "error frames",
        "flag": "the steer unit reports a fault",
        "stuck": "the steer unit does not follow",
    }

    def __init__(self, channel):
        self.bus = can.Bus(channel, "virtual")
        self.fault, self.brake_fault = "", False
        self.overlay = self.steer = self.brake = 0.0
        self.enabled, self.received, self._counters, self._sent = False, 0, {}, Counter()

    def listen(self):
        """Every command must have the right checksum, and a counter that is one more than the last."""
        while frame := self.bus.recv(0):
            identifier, data = frame.arbitration_id, bytes(frame.data)
            assert not frame.is_extended_id and data[7] == checksum(identifier, data)
            assert data[6] == (self._counters.get(identifier, data[6] - 1) + 1) % 16
            self._counters[identifier] = data[6]
            self.received += 1
            if identifier == 0x100:
                self.steer, self.enabled = math.radians(struct.unpack("<h", data[:2])[0] / 1000), bool(data[2] & 1)
            else:
                self.brake = struct.unpack("<H", data[:2])[0] / 1000

    def report(self, dt, wheel=0.0, pedal=0.0, throttle=0.0, indicator=0):
        """`wheel` is the steering wheel's angle in degrees to the right."""
        self.overlay += (self.steer - self.overlay) * (1 - math.exp(-dt / STEER_LAG))
        angle = round(math.degrees(0.1 if self.fault == "stuck" else self.overlay) * 1000)
        self._send(0x110, struct.pack("<hB3x", angle, self.fault == "flag"), self.fault)
        self._send(0x111, struct.pack("<B5x", self.brake_fault))
        self._send(0x120, struct.pack(">hBBBx", round(wheel * 10), round(pedal * 20), round(throttle * 250), indicator))

    def _send(self, identifier, payload, fault=""):
        self._sent[identifier] += fault != "counter"
        data = payload + bytes([self._sent[identifier] % 16])
        data += bytes([checksum(identifier, data) ^ (fault == "checksum")])
        if fault != "silent":
            data = data[:5] if fault == "short" else data
            self.bus.send(
                can.Message(
                    arbitration_id=identifier, is_extended_id=False, data=data, is_error_frame=fault == "error_frames"
                )
            )
