"""The types of a kernel's arguments."""

import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np


class Array(NamedTuple):
    """Marks a kernel's argument as an array, in any memory layout. Without dimensions it is a `record`."""

    dimensions: int
    element: Any = np.float64
    written: bool = False


@functools.cache
def row_type(row: type) -> np.dtype:
    """The element of a table whose rows have the fields of a named tuple, all as floats."""
    return np.dtype((np.record, [(name, np.float64) for name in row._fields]))  # type: ignore[attr-defined]


def examples(function: Callable[..., Any]) -> list[Any]:
    """For each argument, an `Array` whose element is a dtype, or else a value of its type."""
    hints = get_type_hints(function, include_extras=True)
    return [_example(hints[name]) for name in inspect.signature(function).parameters]


def _example(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        array = get_args(hint)[-1]
        return array._replace(element=row_type(array.element) if is_named(array.element) else np.dtype(array.element))
    if not is_named(hint):
        return hint()
    inner = getattr(hint, "__annotations__", {})
    return hint(*(_example(inner[name]) if is_named(inner.get(name)) else 0.0 for name in hint._fields))


def is_named(value: Any) -> bool:
    return hasattr(value, "_fields")


def as_floats(argument: Any) -> Any:
    if not is_named(argument):
        return argument
    return type(argument)(*(as_floats(one) if is_named(one) else float(one) for one in argument))


def checked(code: Callable[..., Any], name: str, expected: list[Any]) -> Callable[..., Any]:
    """Machine code takes any array or tuple for the one that it was made for, so they are checked first."""
    arrays = [
        (index, np.ndarray if one.dimensions else np.void, *one)
        for index, one in enumerate(expected)
        if isinstance(one, Array)
    ]
    tuples = list(_tuples(expected, ()))
    count = len(expected)

    def call(*arguments: Any) -> Any:
        if len(arguments) != count:
            raise TypeError(f"{name} takes {count} arguments, not {len(arguments)}")
        for index, kind, dimensions, element, written in arrays:
            array = arguments[index]
            if not (
                isinstance(array, kind)
                and array.ndim == dimensions
                and (array.dtype is element or array.dtype == element)
                and (not written or array.flags.writeable)
            ):
                raise TypeError(f"argument {index + 1} of {name} is not this: {expected[index]}")
        for path, named in tuples:
            value: Any = arguments
            for index in path:
                value = value[index]
            if type(value) is not named:
                raise TypeError(f"argument {path[0] + 1} of {name} lacks its {named.__name__}")
        return code(*arguments)

    return call


def _tuples(values: Any, path: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], type]]:
    """Where each named tuple lies, and its class. One that holds others comes before them."""
    for index, value in enumerate(values):
        if is_named(value) and type(value) is not Array:
            yield (*path, index), type(value)
            yield from _tuples(value, (*path, index))
