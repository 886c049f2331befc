"""The grid file, and the cases that it stands for."""

import inspect
import itertools
import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from handrail.config.section import Section, setting, validate
from handrail.errors import InputError
from handrail.files.yaml_file import load_yaml
from handrail.resources import shipped
from handrail.sim.scenario import Scenario, load_scenario
from handrail.suite.conditions import CONDITIONS
from handrail.suite.layouts import GROUPS, LAYOUTS, Handling, Setup

__all__ = ["CONDITIONS", "Case", "Grid", "built_in_grids", "load_cases"]

MAX_CASES = 200_000
Value = bool | int | float | str


class Family(Section):
    name: str = setting(..., "The row of the table; several entries may share one")
    layout: str | None = setting(None, "A built-in layout, whose arguments are varied")
    scenario: str | None = setting(None, "Or a scenario file or name, whose dotted keys are varied")
    expect: Literal["hazard", "harmless"] = setting("hazard", "What a `scenario` is")
    shows: float = setting(0.0, "When the hazard of a `scenario` can first be seen, s", 0)
    vary: dict[str, list[Value]] = Field(default_factory=dict, description="Each combination of these is a case")
    count: int = setting(0, "Also vary `number` from 1 to this", 0, MAX_CASES)

    @property
    def axes(self) -> dict[str, Sequence[Value]]:
        axes: dict[str, Sequence[Value]] = {key.lower(): values for key, values in self.vary.items()}
        return axes | ({"number": range(1, self.count + 1)} if self.count else {})

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.layout is None) == (self.scenario is None):
            raise ValueError("give either a layout or a scenario")
        if self.layout is not None and self.layout.lower() not in LAYOUTS:
            raise ValueError(f"'{self.layout}' is not a layout; use one of: {', '.join(LAYOUTS)}")
        if empty := [key for key, values in self.vary.items() if not values]:
            raise ValueError(f"vary.{empty[0]} has no values")
        return self


class Grid(Section):
    version: Literal[1] = setting(1, "Version of the grid format")
    families: tuple[Family, ...] = Field(min_length=1)


@dataclass(frozen=True, slots=True)
class Case:
    id: str  # names the cell, for rerunning it alone
    family: str
    group: str  # hazards, harmless, faults or random
    values: dict[str, Value]
    scenario: Scenario
    criterion: str
    shows: float
    changed: bool = False  # by a condition, or another plant


def built_in_grids() -> dict[str, Path]:
    return {file.stem: file for file in sorted((shipped("config") / "grids").glob("*.yaml"))}


def load_cases(
    path: Path,
    seed: int = 0,
    changed: dict[str, Any] | Callable[[str], dict[str, Any]] | None = None,
    numbers: range | None = None,
) -> list[Case]:
    """`changed` are dotted scenario keys that are set in every case, or a function that gives them for a case's id.

    `numbers` take the place of each family's 1 to `count`.
    """
    cases: dict[str, Case] = {}
    families = validate(Grid, load_yaml(path), str(path)).families
    if numbers and not any(family.count for family in families):
        raise InputError(f"{path} has no family with a count, so it has no scene numbers to choose")
    each_axes = [family.axes | ({"number": numbers} if numbers and family.count else {}) for family in families]
    if sum(math.prod(map(len, axes.values())) for axes in each_axes) > MAX_CASES:
        raise InputError(f"{path} has more than {MAX_CASES} cases")
    for family, axes in zip(families, each_axes, strict=True):
        base = _base_scenario(family, path)
        for combination in itertools.product(*axes.values()):
            values = dict(zip(axes, combination, strict=True))
            name = "/".join([family.name, *(f"{key}={str(value).lower()}" for key, value in values.items())])
            name = name.replace(" ", "_")
            changes = changed(name) if callable(changed) else changed or {}
            setup = (
                _from_layout(family, values, changes, path) if base is None else _from_scenario(family, base, values)
            )
            if setup.needs_lane and changes.get("sensors.lanes") is False:
                continue
            for key, value in ({"seed": zlib.crc32(f"{seed}/{name}".encode())} | changes).items():
                _assign(setup.scenario, key, value)
            scenario = validate(Scenario, setup.scenario, f"{path}, case {name}")
            group = GROUPS.get(str(family.layout).lower(), "harmless" if setup.criterion == "unfelt" else "hazards")
            cases[name] = Case(name, family.name, group, values, scenario, setup.criterion, setup.shows, bool(changes))
    return list(cases.values())


def _base_scenario(family: Family, path: Path) -> Scenario | None:
    if family.scenario is None:
        return None
    beside = path.parent / family.scenario
    return load_scenario(beside if beside.is_file() else family.scenario)


def _from_layout(family: Family, values: dict[str, Value], changes: dict[str, Any], path: Path) -> Setup:
    layout = LAYOUTS[str(family.layout).lower()]
    takes = list(inspect.signature(layout).parameters)
    known = {"handling": _handling(changes)} if "handling" in takes else {}
    try:
        return layout(
            **{key: value.lower() if isinstance(value, str) else value for key, value in values.items()}, **known
        )
    except (TypeError, ValueError, KeyError, ArithmeticError) as error:
        names = ", ".join(name for name in takes if name not in known)
        raise InputError(f"{path}: layout {family.layout} (of {names}) cannot take {values}: {error}") from None


def _handling(changes: dict[str, Any]) -> Handling:
    keys = ("config.actuator.brake_delay", "config.actuator.brake_jerk", "road.slippery.friction")
    return Handling(*(changes.get(key, usual) for key, usual in zip(keys, Handling(), strict=True)))


def _from_scenario(family: Family, base: Scenario, values: dict[str, Value]) -> Setup:
    scenario = base.model_dump(mode="json")
    for key, value in values.items():
        if key != "number":  # it only repeats the case with other noise
            _assign(scenario, key, value)
    return Setup(scenario, "unfelt" if family.expect == "harmless" else "no_harm", family.shows)


def _assign(document: Any, key: str, value: Any) -> None:
    """Set a dotted key such as `actors.0.speed`."""
    *parents, last = key.split(".")
    try:
        for part in parents:
            if isinstance(document, dict) and document.get(part) is None:
                document[part] = {}
            document = document[part if isinstance(document, dict) else int(part)]
        document[last if isinstance(document, dict) else int(last)] = value
    except (IndexError, ValueError, TypeError):
        raise InputError(f"the scenario has no '{key}' to vary") from None
