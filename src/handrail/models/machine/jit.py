"""Compiling with Numba, which is imported only here, and only when it is needed."""

import importlib
import inspect
import logging
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

from handrail.models.machine.arguments import Array, is_named
from handrail.models.machine.uses import used_by

OPTIONS = {"boundscheck": True, "error_model": "numpy"}  # a bad index raises; a division by zero does not

_log = logging.getLogger(__name__)
_registered: set[Callable[..., Any]] = set()


def jit(function: Any, examples: list[Any], folder: Path | None = None) -> Any:
    """Numba's dispatcher, with the one signature. It is kept in Numba's own cache in `folder`, if that is given."""
    numba: Any = importlib.import_module("numba")
    for used in used_by(function):
        if isinstance(used, FunctionType) and used not in _registered:
            _registered.add(used)
            numba.extending.overload(used, jit_options=dict(OPTIONS), strict=False)(_giving(inspect.unwrap(used)))
    types = tuple(_numba_type(numba, example) for example in examples)
    compiling = numba.njit([types], cache=folder is not None, no_cfunc_wrapper=True, **OPTIONS)
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return compiling(function)
    except Exception as error:
        if folder is None or isinstance(error, numba.core.errors.NumbaError):
            raise
        _log.warning("The cache in %s cannot be used: %r", folder, error)
        return jit(function, examples)
    finally:
        numba.config.CACHE_DIR = before


def _giving(function: Any) -> Callable[..., Any]:
    return lambda *arguments, **keywords: function


def _numba_type(numba: Any, example: Any) -> Any:
    if not is_named(example):
        return numba.typeof(example)
    if not isinstance(example, Array):
        return numba.types.BaseTuple.from_types([_numba_type(numba, one) for one in example], type(example))
    element = numba.from_dtype(example.element)
    if not example.dimensions:
        return element
    return numba.types.Array(element, example.dimensions, "A", readonly=not example.written)
