"""Dataclasses to message objects and back, for the classes of `rclpy` and of `rosbags` alike.

    encoder = Encoder.for_rosbags(typestore)     # or Encoder.for_rclpy()
    message = encoder.encode(frame, sequence=7)
    frame = decode(Frame, message)

Nothing is rounded: times, bad numbers and missing inputs come back as they went in. A field that an older message
lacks takes its default.
"""

import array
import math
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import Any, Self, TypeVar

import numpy as np

from handrail.errors import InputError
from handrail.frame import Frame
from handrail.messages.definitions import register
from handrail.messages.layout import Field, Form, columns_name, layout
from handrail.messages.topics import CAR_FRAME, PACKAGE, TOPICS

T = TypeVar("T")
_ENVELOPED = frozenset(topic.carries for topic in TOPICS)
_LAST_STAMP = 2**31 - 1  # s; builtin_interfaces/Time counts in int32
_ABSENT: Any = object()


def stamp_parts(time: float) -> tuple[int, int]:
    """Seconds and nanoseconds of a ROS stamp; zero for a time that a stamp cannot hold."""
    if not 0.0 <= time < _LAST_STAMP:
        return 0, 0
    seconds = int(time)
    return seconds, min(round((time - seconds) * 1e9), 999_999_999)


def stamp_seconds(stamp: Any) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


class Encoder:
    def __init__(self, message_class: Callable[[str], Any], native_arrays: bool) -> None:
        self.message_class = cache(message_class)
        self._native = native_arrays  # rclpy takes `array.array` without a copy; rosbags needs numpy

    @classmethod
    def for_rclpy(cls) -> Self:
        def message_class(name: str) -> Any:
            package, _, short = name.split("/")
            return getattr(import_module(f"{package}.msg"), short)

        return cls(message_class, native_arrays=True)

    @classmethod
    def for_rosbags(cls, typestore: Any) -> Self:
        """Registers `handrail_msgs` in the typestore, which must already hold the standard ROS 2 types."""
        register(typestore)
        return cls(typestore.types.__getitem__, native_arrays=False)

    def header(self, time: float, frame_id: str = CAR_FRAME) -> Any:
        sec, nanosec = stamp_parts(time)
        stamp = self.message_class("builtin_interfaces/msg/Time")(sec=sec, nanosec=nanosec)
        return self.message_class("std_msgs/msg/Header")(stamp=stamp, frame_id=frame_id)

    def encode(self, value: Any, sequence: int = 0, header: Any = None, **encoded: Any) -> Any:
        """The message for a dataclass of `frame` or `signals`. `encoded` are fields that are messages already."""
        if header is None:
            header = self.header(_float(getattr(getattr(value, "scene", value), "time", 0.0)))
        return self._message(type(value), value, header, sequence, **encoded)

    def _message(self, cls: type, value: Any, header: Any, sequence: int, /, **fields: Any) -> Any:
        if cls in _ENVELOPED:
            fields.update(header=header, sequence=sequence)
        for field in layout(cls):
            if field.name in fields:
                continue
            item = None if value is None else getattr(value, field.name)
            if field.optional:
                fields[field.flag] = item is not None
            form = field.form
            if form is Form.FLOAT:
                fields[field.name] = item if type(item) is float else _float(item)
            elif form is Form.FLOATS or form is Form.NUMBERS:
                fields[field.name] = self._array(_floats(item), "d")
            elif form is Form.INTS:
                fields[field.name] = self._array(np.asarray(() if item is None else item, np.int64), "q")
            elif form is Form.NESTED:
                fields[field.name] = self._message(field.kind, item, header, sequence)
            elif form is Form.COLUMNS:
                fields[field.name] = self._columns(field.kind, () if item is None else item)
            else:
                fields[field.name] = _SCALARS[form](item)
        return self.message_class(f"{PACKAGE}/msg/{cls.__name__}")(**fields)

    def _columns(self, cls: type, rows: Sequence[Any]) -> Any:
        fields: dict[str, Any] = {}
        for field in layout(cls):
            items = [getattr(row, field.name) for row in rows]
            if field.optional:
                flags = [item is not None for item in items]
                fields[field.flag] = flags if self._native else np.array(flags, np.bool_)
            if field.form is Form.FLOAT:
                fields[field.name] = self._array(_floats(items), "d")
            elif field.form is Form.INT:
                fields[field.name] = self._array(np.array([_int(item) for item in items], np.int64), "q")
            else:
                fields[field.name] = [_text(item) for item in items]
        return self.message_class(f"{PACKAGE}/msg/{columns_name(cls)}")(**fields)

    def _array(self, values: np.ndarray, typecode: str) -> Any:
        return array.array(typecode, values.tobytes()) if self._native else values.ravel()


def decode(cls: type[T], message: Any) -> T:
    """The dataclass in a message. One that is malformed, such as a ragged table, raises `InputError`."""
    try:
        return _decode(cls, message)
    except (TypeError, ValueError) as error:
        raise InputError(f"malformed {PACKAGE}/{cls.__name__}: {error}") from error


def decode_frame(message: Any, traffic: bool = True) -> tuple[Frame, str]:
    """A frame from anyone's publisher, and what is wrong with it. A malformed input is missing; the others count.

    Without `traffic`, the lane and the objects are not read.
    """
    parts: dict[str, Any] = {"ego": None, "driver": None, "lane": None, "obstacles": None}
    problems = []
    for field in layout(Frame):
        if field.name in parts and getattr(message, field.flag) and (traffic or field.name in ("ego", "driver")):
            read = _decode_columns if field.form is Form.COLUMNS else _decode
            try:
                parts[field.name] = read(field.kind, getattr(message, field.name))
            except (TypeError, ValueError) as error:
                problems.append(f"malformed {field.name}: {error}")
    return Frame(message.time, **parts), "; ".join(problems)


def _decode(cls: Any, message: Any) -> Any:
    values: dict[str, Any] = {}
    for field in layout(cls):
        item = getattr(message, field.name, _ABSENT)
        form = field.form
        if item is _ABSENT:
            continue
        if field.optional and not getattr(message, field.flag):
            values[field.name] = None
        elif form is Form.FLOATS:
            values[field.name] = np.asarray(item, np.float64).reshape(-1, *field.row_shape)
        elif form is Form.INTS:
            values[field.name] = np.asarray(item, np.int64).reshape(-1, *field.row_shape)
        elif form is Form.NUMBERS:
            values[field.name] = tuple(item.tolist())
        elif form is Form.NESTED:
            values[field.name] = _decode(field.kind, item)
        elif form is Form.COLUMNS:
            values[field.name] = _decode_columns(field.kind, item)
        elif form is not Form.CHOICE:
            values[field.name] = item
        elif item:  # a publisher that leaves a choice empty means the default
            values[field.name] = field.kind(item)
    return cls(**values)


def _decode_columns(cls: Any, message: Any) -> tuple[Any, ...]:
    columns = {field.name: column for field in layout(cls) if (column := _column(field, message))}
    if len({len(column) for column in columns.values()}) > 1:
        raise ValueError(f"the arrays of {columns_name(cls)} differ in length")
    return tuple(cls(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))


def _column(field: Field, message: Any) -> list[Any]:
    column = getattr(message, field.name, [])
    items = column if isinstance(column, list) else column.tolist()
    if field.form is Form.CHOICE:  # an object of a kind that we do not know is still an object
        known = _members(field.kind)
        return [known.get(item) or known.get(item.strip().lower(), field.default) for item in items]
    if field.optional and items:
        return [item if given else None for item, given in zip(items, getattr(message, field.flag), strict=True)]
    return items


@cache
def _members(choice: Any) -> dict[str, Any]:
    return {member.value: member for member in choice}


def _float(value: Any) -> float:
    """What is not a number travels as NaN, which perception refuses in the same way."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _floats(values: Any) -> np.ndarray:
    try:
        return np.asarray(() if values is None else values, np.float64)
    except (TypeError, ValueError, OverflowError):
        return np.array([_float(value) for value in values] if np.iterable(values) else [math.nan])


def _int(value: Any) -> int:
    """An identifier that int64 cannot hold, such as a UUID, travels as its checksum."""
    if isinstance(value, int | np.integer) and -(2**63) <= value < 2**63:
        return int(value)
    return 0 if value is None else zlib.crc32(repr(value).encode())


def _text(value: Any) -> str:
    return "" if value is None else str(value)


_SCALARS: dict[Form, Callable[[Any], Any]] = {Form.INT: _int, Form.BOOL: bool, Form.TEXT: _text, Form.CHOICE: _text}
