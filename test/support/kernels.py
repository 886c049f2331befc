"""A kernel with every kind of argument and result."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from handrail.models.kernel import Array, Floats1, Written1, kernel

STATE = np.dtype([("calls", np.int64)])


class Line(NamedTuple):
    slope: float
    level: float


class Lines(NamedTuple):
    first: Line
    second: Line


@kernel
def evaluate(
    state: Annotated[Any, Array(0, STATE)], lines: Lines, values: Floats1, index: int, out: Written1
) -> tuple[Floats1, Line]:
    state["calls"] += 1
    out[0] = lines.first.slope * values[index] + lines.first.level
    made = np.empty(1)
    made[0] = 1 / values[0]
    return made, lines.second
