"""Dataclasses to message objects and back, for the classes of `rclpy` and of `rosbags` alike.

    encoder = Encoder.for_rosbags(typestore)     # or Encoder.for_rclpy()
    message = encoder.encode(frame, sequence=7)
    frame = decode(Frame, message)

Nothing is rounded: times, bad numbers and missing inputs come back as they went in. A field that an older message
lacks takes its default.
"""

import array
import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib import import_module
from operator import attrgetter
from typing import Any, Self, TypeVar

import numpy as np

from handrail.errors import InputError
from handrail.frame import Frame
from handrail.messages.definitions import register
from handrail.messages.layout import Field, Form, columns_name, layout
from handrail.messages.topics import CAR_FRAME, PACKAGE, TOPICS
from handrail.models.reported import NO_ID, as_pair, id_number
from handrail.signals.arrays import Floats

T = TypeVar("T")
ENVELOPED = frozenset(topic.carries for topic in TOPICS)
_LAST_STAMP = 2**31 - 1  # s; builtin_interfaces/Time counts in int32
ABSENT: Any = object()
NO_PAIR = math.nan, math.nan
_Step = tuple[str, str, Callable[[Any], Any] | None, Any]  # a field's name, flag, conversion and kind


def stamp_parts(time: float) -> tuple[int, int]:
    """Seconds and nanoseconds of a ROS stamp; zero for a time that a stamp cannot hold."""
    if not 0.0 <= time < _LAST_STAMP:
        return 0, 0
    seconds = int(time)
    return seconds, min(round((time - seconds) * 1e9), 999_999_999)


def stamp_seconds(stamp: Any) -> float:
    return stamp.sec + stamp.nanosec * 1e-9


def time_of(value: Any) -> float:
    return as_float(getattr(getattr(value, "scene", value), "time", 0.0))


class Encoder:
    def __init__(self, message_class: Callable[[str], Any], native_arrays: bool) -> None:
        self.message_class = cache(message_class)
        self._native = native_arrays  # rclpy takes `array.array` without a copy; rosbags needs numpy
        self._plan = cache(self._make_plan)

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

    def encode(self, value: Any, sequence: int = 0, header: Any = None) -> Any:
        """The message for a dataclass of `frame` or `signals`."""
        return self._message(type(value), value, header or self.header(time_of(value)), sequence)

    def _message(self, cls: type, value: Any, header: Any, sequence: int) -> Any:
        fields: dict[str, Any] = {"header": header, "sequence": sequence} if cls in ENVELOPED else {}
        for name, flag, convert, kind in self._plan(cls):
            item = None if value is None else getattr(value, name)
            if flag:
                fields[flag] = item is not None
            fields[name] = convert(item) if convert else self._message(kind, item, header, sequence)
        return self.message_class(f"{PACKAGE}/msg/{cls.__name__}")(**fields)

    def _make_plan(self, cls: type) -> tuple[_Step, ...]:
        converters: dict[Form, Callable[[Any], Any] | None] = {
            **{Form.FLOAT: as_float, Form.INT: id_number, Form.BOOL: bool, Form.TEXT: as_text, Form.CHOICE: as_text},
            **{Form.FLOATS: self._floats, Form.NUMBERS: self._floats, Form.INTS: self._ints, Form.NESTED: None},
        }
        return tuple(
            (field.name, field.flag, converters.get(field.form, partial(self._columns, field.kind)), field.kind)
            for field in layout(cls)
        )

    def _columns(self, cls: type, rows: Sequence[Any] | None) -> Any:
        fields: dict[str, Any] = {}
        for field in layout(cls):
            items = [] if rows is None else list(map(attrgetter(field.name), rows))
            if field.optional:
                flags = [item is not None for item in items]
                fields[field.flag] = flags if self._native else np.array(flags, np.bool_)
            if field.form is Form.FLOAT:
                fields[field.name] = self._floats(items)
            elif field.form is Form.PAIR:
                fields[field.name] = self._floats([NO_PAIR if item is None else as_pair(item) for item in items])
            elif field.form in (Form.INT, Form.ID):
                fields[field.name] = self._ints(list(map(id_number, items)))
            else:
                fields[field.name] = list(map(as_text, items))
        return self.message_class(f"{PACKAGE}/msg/{columns_name(cls)}")(**fields)

    def _floats(self, values: Any) -> Any:
        numbers = as_floats(values)
        return array.array("d", numbers.tobytes()) if self._native else numbers.ravel()

    def _ints(self, values: Any) -> Any:
        numbers = np.asarray(() if values is None else values, np.int64)
        return array.array("q", numbers.tobytes()) if self._native else numbers.ravel()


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
            read = decode_columns if field.form is Form.COLUMNS else _decode
            try:
                parts[field.name] = read(field.kind, getattr(message, field.name))
            except (TypeError, ValueError) as error:
                problems.append(f"malformed {field.name}: {error}")
    friction = message.friction if getattr(message, "has_friction", False) else None
    return Frame(message.time, **parts, friction=friction), "; ".join(problems)


def _decode(cls: Any, message: Any) -> Any:
    values: dict[str, Any] = {}
    for name, flag, convert, _ in _decoding_plan(cls):
        item = getattr(message, name, ABSENT)
        if item is ABSENT:
            continue
        if flag and not getattr(message, flag):
            values[name] = None
        elif convert is None or (item := convert(item)) is not ABSENT:
            values[name] = item
    return cls(**values)


@cache
def _decoding_plan(cls: type) -> tuple[_Step, ...]:
    return tuple((field.name, field.flag, reader_of(field), field.kind) for field in layout(cls))


def reader_of(field: Field) -> Callable[[Any], Any] | None:
    kind, shape = field.kind, (-1, *field.row_shape)
    readers: dict[Form, Callable[[Any], Any]] = {
        Form.FLOATS: lambda item: np.asarray(item, np.float64).reshape(shape),
        Form.INTS: lambda item: np.asarray(item, np.int64).reshape(shape),
        Form.NUMBERS: lambda item: tuple(item.tolist()),
        Form.NESTED: partial(_decode, kind),
        Form.COLUMNS: partial(decode_columns, kind),
        # A publisher that leaves a choice empty means the default.
        Form.CHOICE: lambda item: _members(kind).get(item) or (kind(item) if item else ABSENT),
    }
    return readers.get(field.form)


def decode_columns(cls: Any, message: Any) -> tuple[Any, ...]:
    columns = {field.name: column for field in layout(cls) if (column := _column(field, message))}
    if len({len(column) for column in columns.values()}) > 1:
        raise ValueError(f"the arrays of {columns_name(cls)} differ in length")
    if len(columns) == len(layout(cls)):
        return tuple(map(cls, *columns.values()))
    return tuple(cls(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))


def _column(field: Field, message: Any) -> list[Any]:
    column = getattr(message, field.name, [])
    items = column if isinstance(column, list) else column.tolist()
    if field.form is Form.CHOICE:  # an object of a kind that we do not know is still an object
        known = _members(field.kind)
        return [known.get(item) or known.get(item.strip().lower(), field.default) for item in items]
    if field.form is Form.ID and NO_ID in items:
        return [None if item == NO_ID else item for item in items]
    if field.form is Form.PAIR:
        items = list(zip(items[::2], items[1::2], strict=True))
    if field.optional and items:
        return [item if given else None for item, given in zip(items, getattr(message, field.flag), strict=True)]
    return items


@cache
def _members(choice: Any) -> dict[str, Any]:
    return {member.value: member for member in choice}


def as_float(value: Any) -> float:
    """What is not a number travels as NaN, which perception refuses in the same way."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def as_floats(values: Any) -> Floats:
    try:
        return np.asarray(() if values is None else values, np.float64)
    except (TypeError, ValueError, OverflowError):
        return np.array([as_float(value) for value in values] if np.iterable(values) else [math.nan])


def as_text(value: Any) -> str:
    return "" if value is None else str(value)
