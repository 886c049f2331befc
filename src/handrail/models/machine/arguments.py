"""The types of a kernel's arguments, and the check of them."""

import inspect
from collections import namedtuple
from collections.abc import Callable, Collection
from dataclasses import fields, is_dataclass
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np

from handrail.signals.arrays import Floats, Ints

_ELEMENTS = {Floats: np.float64, Ints: np.int64}


class Array(NamedTuple):
    """Marks a kernel's argument as an array, in any memory layout. Without dimensions it is a `record`."""

    dimensions: int
    element: Any = np.float64
    written: bool = False


def examples(function: Callable[..., Any], names: Collection[str]) -> list[Any]:
    """For each argument, an `Array` whose element is a dtype, or else a value of its type.

    A dataclass becomes a named tuple of those of its fields that are among the `names` in the code.
    """
    hints = get_type_hints(function, include_extras=True)
    return [_example(hints[name], names) for name in inspect.signature(function).parameters]


def _example(hint: Any, names: Collection[str]) -> Any:
    if get_origin(hint) is Annotated:
        array = get_args(hint)[-1]
        return array._replace(element=np.dtype(array.element))
    if is_dataclass(hint):
        return _view(hint, names)
    if not is_named(hint):
        return hint()
    inner = getattr(hint, "__annotations__", {})
    return hint(*(_example(inner[name], names) if is_named(inner.get(name)) else 0.0 for name in hint._fields))


def _view(cls: Any, names: Collection[str]) -> Any:
    hints, values = get_type_hints(cls, include_extras=True), {}
    for field in (field for field in fields(cls) if field.name in names):
        hint = hints[field.name]
        if hint in _ELEMENTS:
            values[field.name] = Array(1 + len(field.metadata["row_shape"]), np.dtype(_ELEMENTS[hint]))
        elif hint in (float, int, bool) or get_origin(hint) is Annotated or is_named(hint) or is_dataclass(hint):
            values[field.name] = _example(hint, names)
    name = "_".join([cls.__name__, *values])
    # Numba's own cache finds the class again by its name in this module.
    return globals().setdefault(name, namedtuple(name, list(values), module=__name__))(**values)


def is_named(value: Any) -> bool:
    return hasattr(value, "_fields")


def checked(code: Callable[..., Any], name: str, expected: list[Any]) -> Callable[..., Any]:
    """Machine code takes any array or tuple for the one that it was made for, so they are checked first.

    The checks are written out as source, as `dataclasses` does: a loop over them would take longer than most kernels.
    """
    scope: dict[str, Any] = {"code": code}
    lines: list[str] = []

    def constant(value: Any) -> str:
        scope[key := f"constant_{len(scope)}"] = value
        return key

    def passed(source: str, example: Any, label: str) -> str:
        if not is_named(example):
            return source
        lines.append(f"{(value := f'value_{len(lines)}')} = {source}")
        if type(example).__module__ == __name__ and not isinstance(example, Array):
            parts = (passed(f"{value}.{field}", one, f"{field} of {label}") for field, one in example._asdict().items())
            return f"({', '.join(parts)},)"
        test, wanted = f"type({value}) is {constant(type(example))}", type(example).__name__
        if isinstance(example, Array):
            kind, element = constant(np.ndarray if example.dimensions else np.void), constant(example.element)
            test, wanted = f"isinstance({value}, {kind}) and {value}.ndim == {example.dimensions}", repr(example)
            test += f" and ({value}.dtype is {element} or {value}.dtype == {element})"
            test += f" and {value}.flags.writeable" * example.written
        lines.append(f"if not ({test}): raise TypeError({f'{label} is not this: {wanted}'!r})")
        for index, inner in enumerate(example):
            passed(f"{value}[{index}]", inner, label)
        return value

    names = [f"argument_{number + 1}" for number in range(len(expected))]
    values = [passed(one, example, f"{one} of {name}") for one, example in zip(names, expected, strict=True)]
    body = "\n    ".join([*lines, f"return code({', '.join(values)})"])
    exec(f"def {name}({', '.join(names)}):\n    {body}", scope)
    return scope[name]
