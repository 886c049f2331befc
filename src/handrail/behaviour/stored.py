"""Nested dataclasses of arrays, to and from the flat names of an NPZ file, with their shapes and ranges checked."""

from collections.abc import Mapping
from dataclasses import field, fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

from handrail.errors import InputError

PartT = TypeVar("PartT")
LARGEST = 1e6


def array(*shape: int | str, low: float = -LARGEST, high: float = LARGEST) -> Any:
    """A field for an array. A size given by name must be the same throughout its dataclass."""
    return field(metadata={"shape": shape, "low": low, "high": high})


def to_arrays(part: Any, prefix: str = "") -> dict[str, np.ndarray]:
    arrays: dict[str, np.ndarray] = {}
    for member in fields(part):
        name, value = prefix + member.name, getattr(part, member.name)
        if is_dataclass(value):
            arrays |= to_arrays(value, name + ".")
        else:
            arrays[name] = np.asarray(value, None if member.type is str else np.float32)
    return arrays


def from_arrays(kind: type[PartT], arrays: Mapping[str, np.ndarray], prefix: str = "") -> PartT:
    values: dict[str, Any] = {}
    sizes: dict[str, int] = {}
    for member in fields(kind):  # type: ignore[arg-type]
        name = prefix + member.name
        if isinstance(member.type, type) and is_dataclass(member.type):
            values[member.name] = from_arrays(member.type, arrays, name + ".")
        elif name not in arrays:
            raise InputError(f"'{name}' is missing")
        elif member.type is str:
            values[member.name] = str(arrays[name])
        else:
            values[member.name] = _checked(name, arrays[name], sizes, **member.metadata)
    return kind(**values)


def _checked(
    name: str, value: np.ndarray, sizes: dict[str, int], shape: tuple[int | str, ...], low: float, high: float
) -> np.ndarray:
    named = zip(shape, value.shape, strict=False)
    expected = tuple(sizes.setdefault(size, found) if isinstance(size, str) else size for size, found in named)
    if value.ndim != len(shape) or value.shape != expected or not value.size:
        raise InputError(f"'{name}' has the shape {value.shape}, not {shape}")
    if value.dtype.kind not in "fiu" or not ((value >= low) & (value <= high)).all():
        raise InputError(f"'{name}' must hold numbers from {low:g} to {high:g}")
    return value.astype(float)
