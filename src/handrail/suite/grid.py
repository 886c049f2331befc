"""The grid file, and the cases that it stands for."""

import inspect
import itertools
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from handrail.config.section import Section, setting, validate
from handrail.errors import InputError
from handrail.files.yaml_file import load_yaml
from handrail.resources import shipped
from handrail.sim.scenario import Scenario, load_scenario
from handrail.suite.layouts import LAYOUTS, Setup

MAX_CASES = 200_000
Value = bool | int | float | str

# What each condition changes in every scenario. Handrail is not told.
CONDITIONS: dict[str, dict[str, Any]] = {
    "nominal": {},
    "noise": {"sensors.noise": 2.0},
    "delay": {"sensors.delay": 0.1},
    "heavy": {"mass_factor": 1.2, "tyre_factor": 0.8},
    "light": {"mass_factor": 0.8, "tyre_factor": 1.2},
}


class Family(Section):
    name: str = setting(..., "The row of the table; several entries may share one")
    layout: str | None = setting(None, "A built-in layout, whose arguments are varied")
    scenario: str | None = setting(None, "Or a scenario file or name, whose dotted keys are varied")
    expect: Literal["hazard", "harmless"] = setting("hazard", "What a `scenario` is")
    shows: float = setting(0.0, "When the hazard of a `scenario` can first be seen, s", 0)
    vary: dict[str, list[Value]] = Field(default_factory=dict, description="Each combination of these is a case")
    count: int = setting(0, "Also vary `number` from 1 to this", 0, MAX_CASES)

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
    group: str  # hazards, harmless or random
    values: dict[str, Value]
    scenario: Scenario
    criterion: str
    shows: float


def built_in_grids() -> dict[str, Path]:
    return {file.stem: file for file in sorted((shipped("config") / "grids").glob("*.yaml"))}


def load_cases(path: Path, seed: int = 0, changes: dict[str, Any] | None = None) -> list[Case]:
    """`changes` are dotted scenario keys that are set in every case."""
    cases: dict[str, Case] = {}
    for family in validate(Grid, load_yaml(path), str(path)).families:
        axes = {key.lower(): values for key, values in family.vary.items()}
        axes |= {"number": list(range(1, family.count + 1))} if family.count else {}
        base = _base_scenario(family, path)
        for combination in itertools.product(*axes.values()):
            if len(cases) >= MAX_CASES:
                raise InputError(f"{path} has more than {MAX_CASES} cases")
            values = dict(zip(axes, combination, strict=True))
            name = "/".join([family.name, *(f"{key}={str(value).lower()}" for key, value in values.items())])
            name = name.replace(" ", "_")
            setup = _from_layout(family, values, path) if base is None else _from_scenario(family, base, values)
            for key, value in ({"seed": zlib.crc32(f"{seed}/{name}".encode())} | (changes or {})).items():
                _assign(setup.scenario, key, value)
            scenario = validate(Scenario, setup.scenario, f"{path}, case {name}")
            group = "random" if family.layout == "random_scene" else "harmless" if setup.criterion == "unfelt" else ""
            cases[name] = Case(name, family.name, group or "hazards", values, scenario, setup.criterion, setup.shows)
    return list(cases.values())


def _base_scenario(family: Family, path: Path) -> Scenario | None:
    if family.scenario is None:
        return None
    beside = path.parent / family.scenario
    return load_scenario(beside if beside.is_file() else family.scenario)


def _from_layout(family: Family, values: dict[str, Value], path: Path) -> Setup:
    layout = LAYOUTS[str(family.layout).lower()]
    try:
        return layout(**{key: value.lower() if isinstance(value, str) else value for key, value in values.items()})
    except (TypeError, ValueError, KeyError, ArithmeticError) as error:
        takes = ", ".join(inspect.signature(layout).parameters)
        raise InputError(f"{path}: layout {family.layout} (of {takes}) cannot take {values}: {error}") from None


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
