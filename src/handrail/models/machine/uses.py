"""All that a kernel's machine code depends on."""

import hashlib
import inspect
from collections.abc import Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from handrail.models.machine.arguments import is_named

PACKAGES = ("handrail", "vehiclemodels")  # whose plain functions are compiled along with a kernel that calls them
_CONSTANTS = float, int, complex, str, tuple, Enum, np.ndarray, np.generic, np.dtype


def used_by(kernel: Any) -> list[Any]:
    """The functions and the constants that it uses at any depth. Its own package counts as one of `PACKAGES`."""
    packages, used, seen = {*PACKAGES, _package(kernel.__module__)}, [kernel], {kernel}
    for user in used:
        if not isinstance(user, FunctionType):
            continue
        plain = inspect.unwrap(user)
        names = list(_names(plain.__code__))
        values = [plain.__globals__.get(name) for name in names]
        modules = [one for one in values if isinstance(one, ModuleType) and _package(one.__name__) in packages]
        for value in values + [getattr(module, name, None) for module in modules for name in names]:
            if isinstance(value, FunctionType):
                if _package(value.__module__) in packages and value not in seen:
                    seen.add(value)
                    used.append(value)
            elif isinstance(value, _CONSTANTS) or is_named(value):
                used.append(value)
    return used[1:]


def names_in(functions: list[Any]) -> set[str]:
    """Every global and attribute that they name."""
    return {name for one in functions if isinstance(one, FunctionType) for name in _names(inspect.unwrap(one).__code__)}


def digest(*values: Any) -> str:
    return hashlib.sha256(_content(values)).hexdigest()[:24]


def _content(value: Any) -> bytes:
    if isinstance(value, FunctionType):
        plain = inspect.unwrap(value)
        return _content((plain.__code__, plain.__defaults__))
    if isinstance(value, CodeType):
        return value.co_code + repr((value.co_names, value.co_varnames)).encode() + _content(value.co_consts)
    if isinstance(value, np.ndarray):
        return _content((value.dtype, value.shape)) + value.tobytes()
    if isinstance(value, type) and is_named(value):
        return repr((value, value._fields, value._field_defaults)).encode()  # type: ignore[attr-defined]
    if isinstance(value, tuple | list):
        return _content(type(value)) + b"(" + b",".join(map(_content, value)) + b")"
    return repr(value).encode()


def _package(module: str) -> str:
    return module.partition(".")[0]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
