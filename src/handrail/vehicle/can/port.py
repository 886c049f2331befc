"""Handrail's values over a bus, with counters and checksums. It never raises, and opens the bus again if it fails."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import can
from cantools.database import DecodeError, EncodeError

from handrail.config import Config
from handrail.vehicle.can.checksums import CHECKSUMS
from handrail.vehicle.can.mapping import COMMANDS, Protection, check_can, resting

REOPEN = 0.5  # s between attempts to open the bus
_MOST_FRAMES = 2000  # read in one call; a full bus at 1 Mbit/s carries 800 in 0.1 s
_BUS_ERRORS = (can.CanError, OSError, ValueError)


@dataclass(slots=True)
class _Inbox:
    message: Any
    values: dict[str, float] = field(default_factory=dict)
    accepted: float = -math.inf
    rejected: float = -math.inf
    why: str = ""  # the last frame was rejected


class CanPort:
    def __init__(self, config: Config, wanted: Iterable[str]) -> None:
        """`wanted` names the values to receive."""
        self._settings = config.can
        mapping = check_can(config)
        self.links, self._protection = mapping.links, mapping.protection
        messages = [self.links[name].message for name in wanted if name in self.links]
        self._inboxes = {(message.frame_id, message.is_extended_frame): _Inbox(message) for message in messages}
        self._outgoing = {link.message.name: link.message for name, link in self.links.items() if name in COMMANDS}
        self._sent = 0
        self._bus: can.BusABC | None = None
        self._failed = self._error_frame = -math.inf
        self.fault = ""  # why the bus is not open

    def send(self, values: Mapping[str, float], now: float) -> None:
        self._sent += 1
        try:
            if bus := self._open(now):
                for message in self._outgoing.values():
                    bus.send(self._frame(message, values), timeout=0.0)
        except (*_BUS_ERRORS, EncodeError, OverflowError) as error:
            self._fail(error, now)

    def receive(self, now: float) -> None:
        try:
            bus = self._open(now)
            for _ in range(_MOST_FRAMES):
                if bus is None or (frame := bus.recv(0.0)) is None:
                    return
                if frame.is_error_frame:
                    self._error_frame = now
                elif inbox := self._inboxes.get((frame.arbitration_id, frame.is_extended_id)):
                    self._take(inbox, bytes(frame.data), now)
        except _BUS_ERRORS as error:
            self._fail(error, now)

    def value(self, name: str, now: float) -> tuple[float, str]:
        """A received value in SI units, and why it cannot be trusted. One that is not mapped is 0."""
        if (link := self.links.get(name)) is None:
            return 0.0, ""
        inbox = self._inboxes[link.message.frame_id, link.message.is_extended_frame]
        if now - inbox.accepted > self._settings.timeout or link.signal.name not in inbox.values:
            why = inbox.why if now - inbox.rejected <= self._settings.timeout else "is silent"
            errors = ", and the bus has error frames" * (now - self._error_frame <= self._settings.timeout)
            return math.nan, self.fault or f"CAN message {link.message.name} {why}{errors}"
        value = inbox.values[link.signal.name]
        return (value * link.size if link.equals is None else float(value == link.equals)), ""

    def close(self) -> None:
        bus, self._bus = self._bus, None
        if bus is not None:
            with suppress(*_BUS_ERRORS):
                bus.shutdown()

    def _open(self, now: float) -> can.BusABC | None:
        if self._bus is None and abs(now - self._failed) >= REOPEN:
            settings = self._settings
            options: dict[str, Any] = {"fd": True} if any(m.is_fd for m in self._outgoing.values()) else {}
            self._bus = can.Bus(settings.channel, settings.interface, bitrate=settings.bitrate, **options)
            self.fault = ""
        return self._bus

    def _fail(self, error: Exception, now: float) -> None:
        self.fault, self._failed = f"CAN bus {self._settings.channel} failed: {error}", now
        self.close()

    def _frame(self, message: Any, values: Mapping[str, float]) -> can.Message:
        protection = self._protection.get(message.name, Protection())
        signals = {signal.name: resting(signal) for signal in message.signals} | protection.constants
        for name, value in values.items():
            if (link := self.links.get(name)) and link.message is message:
                signals[link.signal.name] = link.equals if link.equals is not None and value else value / link.size
        if protection.counter:
            signals[protection.counter] = self._sent % 2 ** message.get_signal_by_name(protection.counter).length
        data = bytearray(message.encode(signals, strict=False))
        if protection.checksum:
            place, checksum = _checksum(message, protection, bytes(data))
            data[place] = checksum
        return can.Message(
            arbitration_id=message.frame_id, is_extended_id=message.is_extended_frame, is_fd=message.is_fd, data=data
        )

    def _take(self, inbox: _Inbox, data: bytes, now: float) -> None:
        protection = self._protection.get(inbox.message.name, Protection())
        try:
            values = inbox.message.decode(data, decode_choices=False)
        except DecodeError:
            inbox.rejected, inbox.why = now, "has the wrong length"
            return
        if protection.checksum and values[protection.checksum] != _checksum(inbox.message, protection, data)[1]:
            inbox.rejected, inbox.why = now, "has a wrong checksum"
        elif protection.counter and values[protection.counter] == inbox.values.get(protection.counter):
            inbox.rejected, inbox.why = now, "has a stopped counter"
        else:
            inbox.values.update(values)
            inbox.accepted = now


def _checksum(message: Any, protection: Protection, data: bytes) -> tuple[int, int]:
    """The checksum's place, and its value over the data identifier and all other bytes."""
    place = message.get_signal_by_name(protection.checksum).start // 8
    return place, CHECKSUMS[protection.algorithm](bytes(protection.data_id) + data[:place] + data[place + 1 :])
