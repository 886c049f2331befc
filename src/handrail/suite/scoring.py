"""One case under one pilot: the unit of work, and of resuming."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from handrail.assistant import Assistant
from handrail.config import Config, load_config
from handrail.controller.stage import MODES
from handrail.sim.run import Pilot, Run, drive, simulate, unassisted
from handrail.sim.simulator import Simulator
from handrail.suite.criteria import CRITERIA
from handrail.suite.grid import Case
from handrail.suite.peers import PEERS
from handrail.suite.reference import attempts
from handrail.suite.timing import timing
from handrail.suite.variants import JUDGED, VARIANTS
from handrail.suite.warmed import warmed

UNASSISTED, REFERENCE = "unassisted", "reference"
# `warn_only` commands nothing, so its results are those of no assistance.
PILOTS = (*(mode for mode in MODES if mode != "warn_only"), *PEERS, UNASSISTED)

Result = dict[str, Any]


def pilot_for(name: str, settings: Mapping[str, Any]) -> tuple[Pilot, Config]:
    if name in VARIANTS:
        name, settings = JUDGED, {**settings, **VARIANTS[name]}
    config = load_config(overrides={**settings, **({"controller.mode": name} if name in MODES else {})})
    if name in MODES:
        return Assistant(config).step, config
    return PEERS[name](config).step if name in PEERS else unassisted, config


def score_case(case: Case, name: str, settings: Mapping[str, Any]) -> Result:
    for run in _runs(case, name, settings):
        if not (failure := CRITERIA[case.criterion](run, case.scenario)):
            break
    return {"failure": failure, "action": first_action(run)} | asdict(run.outcome) | timing(run)


def _runs(case: Case, name: str, settings: Mapping[str, Any]) -> Iterable[Run]:
    scenario = case.scenario
    pilot, config = pilot_for(name, {**scenario.settings(), **settings})
    if name == REFERENCE:
        return attempts(scenario, config, case.shows)
    if name == UNASSISTED:
        return [drive(Simulator(scenario, config, blind=True), pilot)]
    if scenario.warm_up and (name in MODES or name in VARIANTS):  # the peers learn nothing
        pilot = warmed(scenario, config).step
    return [simulate(scenario.model_copy(update={"warm_up": 0.0}), config, pilot)]


def first_action(run: Run) -> str:
    decision = next((decision for decision in run.decisions if decision.acting), None)
    return f"{decision.time:.2f} s: {decision.reason}" if decision else ""
