"""What CDR asks of both directions: each number lies at a multiple of its size, counted from after the preamble."""

import struct
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from handrail.messages.layout import Field, Form, layout

PREAMBLE = b"\0\1\0\0"  # plain CDR, little-endian
COUNT, STAMP, SEQUENCE = struct.Struct("<I"), struct.Struct("<iI"), struct.Struct("<Q")
_CODES = {Form.FLOAT: "d", Form.INT: "q", Form.BOOL: "?"}


class Stamp(NamedTuple):
    sec: int
    nanosec: int


class Header(NamedTuple):
    stamp: Stamp
    frame_id: str


class Run(NamedTuple):
    """Plain numbers that follow each other, and their format for each place in eight bytes at which they may start."""

    fields: list[Field]
    formats: list[struct.Struct]


def pieces(cls: type) -> Iterator[Field | Run]:
    for plain, group in groupby(layout(cls), lambda field: field.form in _CODES and not field.optional):
        fields = list(group)
        yield from [run_of(fields)] if plain else fields


def is_number(field: Field) -> bool:
    return field.form in _CODES


def run_of(fields: list[Field]) -> Run:
    return Run(fields, [_format([_CODES[field.form] for field in fields], start) for start in range(8)])


def _format(codes: list[str], place: int) -> struct.Struct:
    text = "<"
    for code in codes:
        size = struct.calcsize(code)
        text, place = text + "x" * (-place % size) + code, place + -place % size + size
    return struct.Struct(text)
