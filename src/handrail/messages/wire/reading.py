"""A dataclass from bytes. Each reader takes the data and a place in it, and gives a value and the place after it."""

import struct
from collections.abc import Callable
from functools import cache, partial
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np

from handrail.errors import InputError
from handrail.messages.codec import ABSENT, ENVELOPED, decode_columns, reader_of
from handrail.messages.layout import Field, Form, layout
from handrail.messages.topics import PACKAGE
from handrail.messages.wire.cdr import COUNT, PREAMBLE, SEQUENCE, STAMP, Header, Run, Stamp, is_number, pieces, run_of

T = TypeVar("T")
Reader = Callable[[bytearray, int], tuple[Any, int]]
_FLOAT, _INT = np.dtype("<f8"), np.dtype("<i8")
_MALFORMED = struct.error, IndexError, TypeError, ValueError


def is_readable(data: bytes) -> bool:
    return data[:2] == PREAMBLE[:2]


class Packet:
    """A message of one of the topics, of which only the header and the sequence number have been read yet.

    A malformed one raises `InputError`.
    """

    def __init__(self, data: bytes) -> None:
        if not is_readable(data):
            raise InputError("a message is not in little-endian CDR")
        self._data = bytearray(memoryview(data)[len(PREAMBLE) :])  # a copy, in which the arrays are aligned
        try:
            (self.header, self.sequence), _ = _envelope(self._data, 0)
        except _MALFORMED as error:
            raise InputError(f"a message has a malformed header: {error}") from error

    def read(self, cls: type[T]) -> T:
        try:
            value, end = _nested(cls, self._data, 0)
            if not 0 <= len(self._data) - end < 4:
                raise ValueError("its length does not fit its definition")
        except _MALFORMED as error:
            raise InputError(f"malformed {PACKAGE}/{cls.__name__}: {error}") from error
        return value


def _nested(cls: Any, data: bytearray, place: int) -> tuple[Any, int]:
    values: dict[str, Any] = {}
    if cls in ENVELOPED:
        place = _envelope(data, place)[1]
    for name, read in _plan(cls):
        value, place = read(data, place)
        if not name:
            values.update(value)
        elif value is not ABSENT:
            values[name] = value
    return cls(**values), place


@cache
def _plan(cls: type) -> list[tuple[str, Reader]]:
    """Each reader, and the field that it gives; without a name it gives names and values."""
    return [
        ("", partial(_run, [field.name for field in piece.fields], piece.formats))
        if isinstance(piece, Run)
        else (piece.name, partial(_optional, _reader(piece)) if piece.optional else _reader(piece))
        for piece in pieces(cls)
    ]


def _reader(field: Field) -> Reader:
    if is_number(field):
        return partial(_number, run_of([field]).formats)
    numbers = partial(_array, _INT if field.form is Form.INTS else _FLOAT)
    readers: dict[Form, Reader] = {
        Form.TEXT: _text,
        Form.CHOICE: partial(_converted, _text, reader_of(field)),
        Form.NESTED: partial(_nested, field.kind),
        Form.COLUMNS: partial(_columns, field.kind),
    }
    flat = field.form is not Form.NUMBERS and not field.row_shape
    return readers.get(field.form, numbers if flat else partial(_converted, numbers, reader_of(field)))


def _run(names: list[str], formats: list[struct.Struct], data: bytearray, place: int) -> tuple[Any, int]:
    form = formats[place % 8]
    return zip(names, form.unpack_from(data, place), strict=True), place + form.size


def _number(formats: list[struct.Struct], data: bytearray, place: int) -> tuple[Any, int]:
    form = formats[place % 8]
    return form.unpack_from(data, place)[0], place + form.size


def _optional(read: Reader, data: bytearray, place: int) -> tuple[Any, int]:
    value, end = read(data, place + 1)
    return value if data[place] else None, end


def _converted(read: Reader, convert: Any, data: bytearray, place: int) -> tuple[Any, int]:
    value, end = read(data, place)
    return convert(value), end


def _envelope(data: bytearray, place: int) -> tuple[tuple[Header, int], int]:
    place += -place % 4
    frame_id, end = _text(data, place + STAMP.size)
    end += -end % 8
    return (Header(Stamp(*STAMP.unpack_from(data, place)), frame_id), SEQUENCE.unpack_from(data, end)[0]), end + 8


def _count(data: bytearray, place: int) -> tuple[int, int]:
    place += -place % 4
    return COUNT.unpack_from(data, place)[0], place + 4


def _text(data: bytearray, place: int) -> tuple[str, int]:
    size, place = _count(data, place)
    return data[place : place + size - 1].decode(), place + size


def _array(element: np.dtype, data: bytearray, place: int) -> tuple[np.ndarray, int]:
    count, place = _count(data, place)
    if count:
        place += -place % 8
    return np.frombuffer(data, element, count, place), place + 8 * count


def _columns(cls: type, data: bytearray, place: int) -> tuple[Any, int]:
    columns: dict[str, Any] = {}
    for field in layout(cls):
        if field.optional:
            count, place = _count(data, place)
            columns[field.flag], place = data[place : place + count], place + count
        if field.form in (Form.TEXT, Form.CHOICE):
            (count, place), columns[field.name] = _count(data, place), []
            for _ in range(count):
                text, place = _text(data, place)
                columns[field.name].append(text)
        else:
            columns[field.name], place = _array(_INT if field.form in (Form.INT, Form.ID) else _FLOAT, data, place)
    return decode_columns(cls, SimpleNamespace(**columns)), place
