"""A dataclass as bytes. Each writer appends one value to `out`, whose first eight bytes end with the preamble."""

import struct
from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import attrgetter
from typing import Any

import numpy as np

from handrail.messages.codec import ENVELOPED, NO_PAIR, as_float, as_floats, as_text, stamp_parts, time_of
from handrail.messages.layout import Field, Form, layout
from handrail.messages.topics import CAR_FRAME
from handrail.messages.wire.cdr import PREAMBLE, SEQUENCE, STAMP, Header, Run, Stamp, is_number, pieces, run_of
from handrail.models.reported import as_pair, id_number

Writer = Callable[[bytearray, Any], None]
_PADDING = [bytes(-place % 8) for place in range(8)]
_COUNTS = [struct.Struct(f"<{-place % 4}xI").pack for place in range(4)]
_NAN = np.float64("nan").tobytes()
_PLAIN: dict[Form, Callable[[Any], Any]] = {Form.FLOAT: as_float, Form.INT: id_number, Form.BOOL: bool}


class _Message(bytearray):
    __slots__ = ("header", "sequence")
    header: Any
    sequence: int


def pack(value: Any, sequence: int = 0, header: Any = None) -> bytes:
    """`header` is a `Header`, or a message of that form."""
    out = _Message(bytes(4) + PREAMBLE)
    out.header, out.sequence = header or Header(Stamp(*stamp_parts(time_of(value))), CAR_FRAME), sequence
    _nested(type(value), out, value)
    del out[:4]
    return bytes(out)


def _nested(cls: type, out: bytearray, value: Any) -> None:
    for name, write in _plan(cls):
        write(out, getattr(value, name) if name and value is not None else value)


@cache
def _plan(cls: type) -> list[tuple[str, Writer]]:
    """Each writer, and the field that it takes; without a name it takes the whole value."""
    plan: list[tuple[str, Any]] = [("", _envelope)] if cls in ENVELOPED else []
    for piece in pieces(cls):
        if isinstance(piece, Run):
            plan.append(("", _run(piece, _getter(piece.fields))))
            continue
        if piece.optional:
            plan.append((piece.name, lambda out, item: out.append(item is not None)))
        plan.append((piece.name, _writer(piece)))
    return plan


def _getter(fields: Sequence[Field]) -> Callable[[Any], Any]:
    get = attrgetter(*(field.name for field in fields))
    return get if len(fields) > 1 else lambda value: (get(value),)


def _writer(field: Field) -> Writer:
    if is_number(field):
        plain = _PLAIN[field.form]
        return _run(run_of([field]), lambda item: (plain(item),))
    if field.form is Form.COLUMNS:
        return partial(_columns, layout(field.kind), _getter(layout(field.kind)))
    writers: dict[Form, Writer] = {Form.TEXT: _text, Form.CHOICE: _text, Form.FLOATS: _floats, Form.NUMBERS: _floats}
    writers |= {Form.INTS: _ints, Form.NESTED: partial(_nested, field.kind)}
    return writers[field.form]


def _run(run: Run, get: Callable[[Any], Any]) -> Writer:
    def write(out: bytearray, value: Any) -> None:
        form = run.formats[len(out) % 8]
        try:
            out += form.pack(*get(value))
        except (struct.error, AttributeError, TypeError, ValueError, OverflowError):
            out += form.pack(*(_PLAIN[field.form](getattr(value, field.name, None)) for field in run.fields))

    return write


def _envelope(out: _Message, _: Any) -> None:
    out += bytes(-len(out) % 4) + STAMP.pack(out.header.stamp.sec, out.header.stamp.nanosec)
    _text(out, out.header.frame_id)
    out += _PADDING[len(out) % 8] + SEQUENCE.pack(out.sequence)


def _text(out: bytearray, value: Any) -> None:
    text = as_text(value).encode()
    out += _COUNTS[len(out) % 4](len(text) + 1) + text + b"\0"


def _array(out: bytearray, data: bytes) -> None:
    """Of elements of eight bytes. An empty one is not padded."""
    out += _COUNTS[len(out) % 4](len(data) // 8)
    if data:
        out += _PADDING[len(out) % 8]
        out += data


def _floats(out: bytearray, values: Any) -> None:
    _array(out, as_floats(values).tobytes())


def _ints(out: bytearray, values: Any) -> None:
    _array(out, np.asarray(() if values is None else values, np.int64).tobytes())


def _columns(fields: Sequence[Field], get: Callable[[Any], Any], out: bytearray, rows: Sequence[Any] | None) -> None:
    count = len(rows or ())
    for field, items in zip(fields, zip(*map(get, rows), strict=True) if rows else [()] * len(fields), strict=True):
        if field.optional:
            given = bytes([item is not None for item in items])
            out += _COUNTS[len(out) % 4](count) + given
            if not any(given):
                _array(out, _NAN * count * (2 if field.form is Form.PAIR else 1))
                continue
        if field.form is Form.FLOAT:
            _floats(out, items)
        elif field.form is Form.PAIR:
            _floats(out, [NO_PAIR if item is None else as_pair(item) for item in items])
        elif field.form in (Form.INT, Form.ID):
            _ints(out, list(map(id_number, items)))
        else:
            out += _COUNTS[len(out) % 4](count)
            for item in items:
                _text(out, item)
