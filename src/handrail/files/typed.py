"""The keys and values of a YAML document as people type them: in any letter case, and with units."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from handrail.files.units import find_unit

_QUANTITY = re.compile(r"([-+−]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*(\D.*)?", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")


class _Expected(NamedTuple):
    words: dict[str, Any]  # the choices, by their text
    si: str | None  # of a number: the unit that ends its description, or "1" if none does


def as_meant(section: type[BaseModel], values: Mapping[Any, Any]) -> dict[Any, Any]:
    """Values for a section's own fields, with keys and choices in lower case and quantities in SI.

    A unit that does not suit its field raises `ValueError`. Anything else that is wrong is left for validation.
    """
    expected, meant = _expected(section), {}
    for key, value in values.items():
        name = re.sub(r"[\s-]+", "_", str(key).strip().lower())
        name = name if name in expected and (name == key or name not in values) else key
        if isinstance(value, str) and name in expected:
            words, si = expected[name]
            word = re.sub(r"[\s-]+", "_", value.strip().lower())
            value = words[word] if word in words else _in_si(name, value, si) if si else value
        meant[name] = value
    return meant


def _in_si(name: str, text: str, si: str) -> Any:
    if not (match := _QUANTITY.fullmatch(text.strip())):
        return text
    if _THOUSANDS_OR_DECIMALS.fullmatch(match[1]):
        raise ValueError(f"{name}: {match[1]} is ambiguous; write it with a decimal point, or with no mark")
    unit = find_unit(match[2] or "1")
    if match[2] and unit and unit.si != si:
        raise ValueError(f"{name} is {'a plain number' if si == '1' else f'in {si}'}, which '{text:.40}' is not")
    return float(match[1].replace(",", ".").replace("−", "-")) * unit.size if unit else text


@cache
def _expected(section: type[BaseModel]) -> dict[str, _Expected]:
    expected = {}
    for name, field in section.model_fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        words = {str(word): word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)}
        unit = find_unit((field.description or "").rpartition(", ")[2])
        expected[name] = _Expected(words, (unit.si if unit else "1") if float in kinds else None)
    return expected
