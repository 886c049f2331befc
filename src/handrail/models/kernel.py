"""Python functions as machine code, compiled by Numba for their annotated types and kept in the user's cache.

A kernel is called from Python. The plain functions of this package that it calls are compiled along with it, so an
equation has one definition. Numba is imported only when the first kernel is loaded.
"""

import functools
import hashlib
import importlib
import inspect
import logging
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Annotated, Any, NamedTuple, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np

from handrail.signals.arrays import Floats, Ints

OPTIONS = {"boundscheck": True, "error_model": "numpy"}  # a bad index raises; a division by zero does not
PACKAGES = ("handrail", "vehiclemodels")  # whose plain functions are compiled along with a kernel that calls them


class Array(NamedTuple):
    """Marks a kernel's argument as an array, in any memory layout. Without dimensions it is a `record`."""

    dimensions: int
    element: Any = np.float64
    written: bool = False


Floats1 = Annotated[Floats, Array(1)]
Floats2 = Annotated[Floats, Array(2)]
Floats3 = Annotated[Floats, Array(3)]
Written1 = Annotated[Floats, Array(1, written=True)]
Written2 = Annotated[Floats, Array(2, written=True)]
Written3 = Annotated[Floats, Array(3, written=True)]
Ints1 = Annotated[Ints, Array(1, np.int64)]
WrittenInts1 = Annotated[Ints, Array(1, np.int64, written=True)]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_log = logging.getLogger(__name__)
_loaders: list[Callable[[], Any]] = []
_registered: set[Callable[..., Any]] = set()


def kernel(function: _Function) -> _Function:
    """Arguments are positional: a number, a bool, an `Array`, or a named tuple of floats and of such tuples."""

    @functools.cache
    def load() -> Callable[..., Any]:
        return _compile(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return load()(*arguments)
        except TypeError:  # such as an integer in a named tuple
            return load()(*(_as_floats(one) for one in arguments))

    _loaders.append(load)
    return cast(_Function, call)


def warm() -> None:
    """Load every kernel that has been imported. A stage calls it when it is built, so nothing compiles in a drive."""
    for load in _loaders:
        load()


@functools.cache
def row_type(row: type) -> np.dtype:
    """The element of a table whose rows have the fields of a named tuple, all as floats."""
    return np.dtype((np.record, [(name, np.float64) for name in row._fields]))  # type: ignore[attr-defined]


def table(row: type, *columns: Any) -> np.ndarray:
    """A table of such rows from its columns."""
    return np.array(columns, np.float64).T.copy().view(row_type(row))[:, 0]


def record(fields: np.dtype) -> Any:
    """One row of zeros, in which a kernel can keep its state between calls."""
    return np.zeros(1, fields)[0]


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "handrail"


def _as_floats(argument: Any) -> Any:
    if not hasattr(argument, "_fields"):
        return argument
    return type(argument)(*(_as_floats(one) if isinstance(one, tuple) else float(one) for one in argument))


def _compile(function: Any) -> Callable[..., Any]:
    numba: Any = importlib.import_module("numba")
    if numba.config.DISABLE_JIT:
        return cast(Callable[..., Any], function)
    digest = hashlib.sha256(repr((numba.__version__, OPTIONS)).encode())
    for used in _used_by(function, {function}):
        if isinstance(used, FunctionType):
            plain = inspect.unwrap(used)
            digest.update(_fingerprint(plain.__code__))
            if used not in _registered:
                _registered.add(used)
                numba.extending.overload(used, jit_options=dict(OPTIONS), strict=False)(_giving(plain))
        else:
            digest.update(used.tobytes() if isinstance(used, np.ndarray) else repr(used).encode())
    hints = get_type_hints(function, include_extras=True)
    types = tuple(_numba_type(numba, hints[name]) for name in inspect.signature(function).parameters)
    # Numba would miss a change to a function or a constant in another file, so each version has its own folder.
    folder = _private_folder(f"{function.__name__}-{digest.hexdigest()[:16]}")
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(Callable[..., Any], numba.njit([types], cache=folder is not None, **OPTIONS)(function))
    except Exception as error:
        if folder is None or isinstance(error, numba.core.errors.NumbaError):
            raise
        _log.warning("The cache in %s cannot be used: %r", folder, error)
        return cast(Callable[..., Any], numba.njit([types], **OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = before


def _giving(function: Any) -> Callable[..., Any]:
    return lambda *arguments, **keywords: function


def _used_by(function: Any, seen: set[Any]) -> Iterator[Any]:
    """The functions of `PACKAGES`, and the constants, that a function uses at any depth."""
    plain = inspect.unwrap(function)
    names = list(_names(plain.__code__))
    values = [plain.__globals__.get(name) for name in names]
    modules = [one for one in values if isinstance(one, ModuleType) and one.__name__.startswith(PACKAGES)]
    for value in values + [getattr(module, name, None) for module in modules for name in names]:
        if isinstance(value, FunctionType) and value.__module__.startswith(PACKAGES) and value not in seen:
            seen.add(value)
            yield value
            yield from _used_by(value, seen)
        elif isinstance(value, float | int | complex | tuple | np.ndarray | np.generic | np.dtype):
            yield value
        elif hasattr(value, "_fields"):
            yield value._fields


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _fingerprint(code: CodeType) -> bytes:
    parts = (_fingerprint(one) if isinstance(one, CodeType) else repr(one).encode() for one in code.co_consts)
    return code.co_code + repr(code.co_names).encode() + b"".join(parts)


def _numba_type(numba: Any, hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        array = get_args(hint)[-1]
        element = row_type(array.element) if hasattr(array.element, "_fields") else np.dtype(array.element)
        if not array.dimensions:
            return numba.from_dtype(element)
        return numba.types.Array(numba.from_dtype(element), array.dimensions, "A", readonly=not array.written)
    return numba.typeof(_example(hint))


def _example(hint: Any) -> Any:
    if not hasattr(hint, "_fields"):
        return hint()
    inner = getattr(hint, "__annotations__", {})
    return hint(*(_example(inner[name]) if hasattr(inner.get(name), "_fields") else 0.0 for name in hint._fields))


def _private_folder(name: str) -> Path | None:
    """Numba runs what it finds in its cache, so the folder must be the user's alone. Without one, nothing is kept."""
    try:
        root = cache_folder() / "kernels"
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = root.stat()
        if status.st_uid != os.getuid() or status.st_mode & 0o022:
            raise PermissionError(f"others can write to {root}")
        (root / name).mkdir(exist_ok=True)
    except (OSError, RuntimeError) as error:
        _say_uncached(type(error).__name__ + ": " + str(getattr(error, "strerror", None) or error))
        return None
    return root / name


@functools.cache
def _say_uncached(cause: str) -> None:
    _log.warning("Compiled code cannot be kept, so every start compiles it again. Set XDG_CACHE_HOME. %s", cause)
