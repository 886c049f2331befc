"""An object's id and its stated errors as plain numbers, the same in one process and through a message."""

import math
import zlib
from typing import Any

import numpy as np

NO_ID = -(2**63)  # stands for `None`
_WHOLE = int, np.integer


def id_number(name: Any) -> int:
    """A whole number is itself. Anything else, such as a UUID, is its checksum.

    >>> id_number(7), id_number(7.0), id_number("7"), id_number("car_7") == id_number("car_7") != id_number("car_8")
    (7, 7, 7, True)
    """
    if type(name) is int and NO_ID <= name < -NO_ID:
        return name
    if name is None:
        return NO_ID
    if (isinstance(name, str) and name.isdecimal() and len(name) < 19) or (
        isinstance(name, float) and name.is_integer()
    ):
        name = int(name)
    if isinstance(name, _WHOLE) and NO_ID <= name < -NO_ID:
        return int(name)
    return zlib.crc32(repr(name).encode())


def as_pair(value: Any) -> tuple[float, float]:
    """One number holds for both axes. What is no pair of numbers is NaN."""
    try:
        first, second = value if np.iterable(value) else (value, value)
        return float(first), float(second)
    except (TypeError, ValueError, OverflowError):
        return math.nan, math.nan


def either_as_pair(first: float, second: float) -> tuple[float, float] | None:
    """Where a log gives only one of the two and the other is NaN, that one holds for both."""
    given = [value for value in (first, second) if not math.isnan(value)]
    return (given[0], given[-1]) if given else None
