"""A signal mapping and its DBC, checked against each other and against the gate's limits."""

from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal

import can
import cantools

from handrail.config import Config
from handrail.config.section import Section, setting, validate
from handrail.errors import InputError
from handrail.files.text import open_text
from handrail.files.units import find_unit
from handrail.files.yaml_file import load_yaml
from handrail.resources import shipped
from handrail.vehicle.can.checksums import CHECKSUMS

COMMANDS = ("steer", "brake", "yaw_moment", "armed", "warning")
CONTROLS = ("driver_steer", "driver_brake", "throttle", "turn_left", "turn_right")
_UNITS = dict.fromkeys(("steer", "steer_feedback", "driver_steer"), "rad") | {
    "brake": "m/s2",
    "driver_brake": "m/s2",
    "throttle": "1",
}
_LARGEST_DBC = 20_000_000  # bytes; a whole car's is about one million


class _Signal(Section):
    message: str
    signal: str
    unit: str = setting("", "By default the DBC's")
    scale: float = setting(1.0, "A further factor from the signal to Handrail's value; -1 flips the sign")
    steering_wheel: bool = setting(False, "The angle is at the steering wheel, not at the road wheels")
    equals: float | None = setting(None, "For a flag: the value that means true; by default any but 0")


class _Signals(Section):
    steer: _Signal | None = None
    brake: _Signal | None = None
    yaw_moment: _Signal | None = None
    armed: _Signal | None = None
    warning: _Signal | None = None
    steer_feedback: _Signal | None = None
    steer_fault: _Signal | None = None
    brake_fault: _Signal | None = None
    driver_steer: _Signal | None = None
    driver_brake: _Signal | None = None
    throttle: _Signal | None = None
    turn_left: _Signal | None = None
    turn_right: _Signal | None = None


class Protection(Section):
    counter: str = ""
    checksum: str = ""
    algorithm: str = "crc8_sae_j1850"
    data_id: tuple[int, ...] = setting((), "Bytes that the checksum takes in before the message's")
    constants: dict[str, float] = setting({}, "Values of a command's other signals; by default 0")


class _Document(Section):
    version: Literal[1]
    dbc: str
    signals: _Signals
    messages: dict[str, Protection] = setting({}, "By the DBC's message name")


@dataclass(frozen=True, slots=True)
class Link:
    """Where one of Handrail's values is on the bus."""

    message: Any  # of cantools, as is the signal
    signal: Any
    size: float  # in SI units, of one unit of the signal
    equals: float | None


def _reach(signal: Any) -> tuple[float, float]:
    """The least and the most that a signal can hold, in its own unit."""
    lowest = -(2 ** (signal.length - 1)) if signal.is_signed else 0
    ends = (raw * signal.scale + signal.offset for raw in (lowest, lowest + 2**signal.length - 1))
    low, high = (-1e38, 1e38) if signal.is_float else sorted(ends)
    if signal.minimum is None or signal.maximum is None:
        return low, high
    return max(low, signal.minimum), min(high, signal.maximum)


def resting(signal: Any) -> float:
    """The value nearest to zero that a signal can hold."""
    low, high = _reach(signal)
    return min(max(0.0, low), high)


class CanMapping:
    def __init__(self, config: Config) -> None:
        named = shipped("config") / "can" / f"{config.can.mapping}.yaml"
        self._path = named if named.is_file() else Path(config.can.mapping)
        values = load_yaml(self._path)
        document = validate(_Document, values, str(self._path))
        self._messages = {message.name: message for message in _read_dbc(self._path.parent / document.dbc).messages}
        self.links = {name: self._link(name, given, config) for name, given in document.signals if given}
        self.protection = dict(self._protected(name, given) for name, given in document.messages.items())
        self._check_commands(config)

    def _link(self, name: str, given: _Signal, config: Config) -> Link:
        message = self._find(given.message, self._messages, "message")
        signal = self._find(given.signal, {signal.name: signal for signal in message.signals}, "signal")
        size = given.scale / (config.vehicle.steering_ratio if given.steering_wheel else 1.0)
        if name in _UNITS:
            unit = find_unit(given.unit or signal.unit or "")
            if unit is None or unit.si != _UNITS[name]:
                raise self._error(
                    f"{name}: '{given.unit or signal.unit or ''}' is not a unit of {_UNITS[name]}; set unit"
                )
            size *= unit.size
        if not size:
            raise self._error(f"{name}: scale cannot be 0")
        if given.equals is not None:
            self._check_value(signal, given.equals)
        return Link(message, signal, size, given.equals)

    def _check_value(self, signal: Any, value: float) -> None:
        low, high = _reach(signal)
        if not low <= value <= high:
            raise self._error(f"{signal.name} cannot hold {value:g}")

    def _protected(self, name: str, given: Protection) -> tuple[str, Protection]:
        message = self._find(name, self._messages, "message")
        signals = {signal.name: signal for signal in message.signals}
        found = {
            key: self._find(text, signals, "signal") for key in ("counter", "checksum") if (text := getattr(given, key))
        }
        self._find(given.algorithm, CHECKSUMS, "checksum")
        if checksum := found.get("checksum"):
            first_bit = 0 if checksum.byte_order == "little_endian" else 7
            if checksum.length != 8 or checksum.start % 8 != first_bit:
                raise self._error(f"the checksum of {name} must fill one byte")
        if not all(0 <= byte < 256 for byte in given.data_id):
            raise self._error(f"the data_id of {name} must be bytes, 0 to 255")
        constants = {self._find(key, signals, "signal").name: value for key, value in given.constants.items()}
        for key, value in constants.items():
            self._check_value(signals[key], value)
        spelt = {key: signal.name for key, signal in found.items()}
        return message.name, given.model_copy(
            update=spelt | {"constants": constants, "algorithm": given.algorithm.lower()}
        )

    def _check_commands(self, config: Config) -> None:
        overlay, moment = config.gate.max_overlay, config.gate.max_yaw_moment
        needed = {"steer": (-overlay, overlay), "brake": (0.0, config.actuator.max_deceleration)}
        for name, ends in (needed | {"yaw_moment": (-moment, moment)}).items():
            if link := self.links.get(name):
                low, high = _reach(link.signal)
                if not all(low <= end / link.size <= high for end in ends):
                    raise self._error(
                        f"{link.signal.name} cannot hold the gate's range of {name}, {ends[0]} to {ends[1]}"
                    )
                if not self.protection.get(link.message.name, Protection()).counter:
                    raise self._error(
                        f"{link.message.name} needs a counter, or the car cannot tell that Handrail has died"
                    )

    def _find(self, name: str, among: dict[str, Any], what: str) -> Any:
        matches = [name] if name in among else [known for known in among if known.lower() == name.lower()]
        if len(matches) != 1:
            nearest = "".join(f"; the nearest is '{n}'" for n in get_close_matches(name, among, n=1, cutoff=0.0))
            raise self._error(f"there is no {what} '{name}'{nearest}")
        return among[matches[0]]

    def _error(self, text: str) -> InputError:
        return InputError(f"{self._path}: {text}")


def check_can(config: Config) -> CanMapping:
    """The mapping, once it is known to serve this configuration."""
    if config.can.interface not in can.VALID_INTERFACES:
        raise InputError(
            f"can.interface '{config.can.interface}' is not one of: {', '.join(sorted(can.VALID_INTERFACES))}"
        )
    mapping = CanMapping(config)
    if config.inputs.driver == "can" and "driver_steer" not in mapping.links:
        raise InputError(f"inputs.driver is can, but the mapping {config.can.mapping} has no driver_steer")
    return mapping


def _read_dbc(path: Path) -> Any:
    try:
        if path.stat().st_size > _LARGEST_DBC:
            raise InputError(f"{path}: larger than {_LARGEST_DBC // 10**6} MB")
        with open_text(path) as file:
            return cantools.database.load_string(file.read(), "dbc")
    except (OSError, cantools.database.Error, cantools.database.UnsupportedDatabaseFormatError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split()):.200}") from error
