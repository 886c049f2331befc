"""Python functions as machine code, compiled by Numba for their annotated types and kept in the user's cache.

A kernel is called from Python. The plain functions of this package that it calls are compiled along with it, so an
equation has one definition. With a C compiler to link it, only the first start needs Numba itself.
"""

import functools
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

import numpy as np

from handrail.models.machine.arguments import Array as Array
from handrail.models.machine.cache import cache_folder as cache_folder
from handrail.models.machine.cache import machine_code
from handrail.signals.arrays import Floats, Ints

Floats1 = Annotated[Floats, Array(1)]
Floats2 = Annotated[Floats, Array(2)]
Floats3 = Annotated[Floats, Array(3)]
Floats4 = Annotated[Floats, Array(4)]
Written1 = Annotated[Floats, Array(1, written=True)]
Written2 = Annotated[Floats, Array(2, written=True)]
Written3 = Annotated[Floats, Array(3, written=True)]
Ints1 = Annotated[Ints, Array(1, np.int64)]
WrittenInts1 = Annotated[Ints, Array(1, np.int64, written=True)]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_loaders: list[Callable[[], Any]] = []


def kernel(function: _Function) -> _Function:
    """Arguments are positional: a number, a bool, an `Array`, a named tuple of floats, or a dataclass of these."""

    code: Callable[..., Any] | None = None

    def load() -> Callable[..., Any]:
        nonlocal code
        code = code or machine_code(function)
        return code

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return (code or load())(*arguments)

    _loaders.append(load)
    return cast(_Function, call)


def warm() -> None:
    """Load every kernel that has been imported. A stage calls it when it is built, so nothing compiles in a drive."""
    for load in _loaders:
        load()


def record(fields: np.dtype) -> Any:
    """One row of zeros, in which a kernel can keep its state between calls."""
    return np.zeros(1, fields)[0]
