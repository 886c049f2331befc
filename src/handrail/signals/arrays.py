"""Array types and the time grid that all predictions share."""

from dataclasses import field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Vectors = NDArray[np.complex128]  # in the plane, as x + iy

STEP = 0.1  # s between predicted poses
STEPS = 41  # poses in a prediction, the present included: 4 s, about a full stop from 130 km/h
TIMES: Floats = np.arange(STEPS, dtype=np.float64) * STEP


def floats(*row_shape: int) -> Any:
    """A dataclass field for an array of shape (n, *row_shape), empty by default. Messages carry it flat."""
    return field(default_factory=lambda: np.zeros((0, *row_shape)), metadata={"row_shape": row_shape})


def ints() -> Any:
    """A dataclass field for n integers, empty by default."""
    return field(default_factory=lambda: np.zeros(0, np.int64), metadata={"row_shape": ()})
