"""A kernel with every kind of argument and result."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from handrail.models.kernel import Array, Floats1, Written1, kernel
from handrail.signals.arrays import Floats, floats

STATE = np.dtype([("calls", np.int64)])


class Line(NamedTuple):
    slope: float
    level: float


class Lines(NamedTuple):
    first: Line
    second: Line


@dataclass
class Table:
    weights: Floats = floats()
    scale: float = 2.0
    name: str = "not a number"
    unread: Floats = floats()


@dataclass
class Book:
    table: Table
    line: Line


@kernel
def weigh(book: Book) -> float:
    return book.table.scale * book.table.weights.sum() + book.line.level


@kernel
def evaluate(
    state: Annotated[Any, Array(0, STATE)], lines: Lines, values: Floats1, index: int, out: Written1
) -> tuple[Floats1, Line]:
    state["calls"] += 1
    out[0] = lines.first.slope * values[index] + lines.first.level
    made = np.empty(1)
    made[0] = 1 / values[0]
    return made, lines.second
