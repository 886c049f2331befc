"""Closed-loop runs with every stage's result kept."""

from collections.abc import Mapping
from typing import Any

from handrail.assistant import Assistant, traced_step
from handrail.config import Config
from handrail.config.section import validate
from handrail.frame import Decision, Frame
from handrail.signals.cycle import Cycle
from handrail.sim.run import Run, simulate
from handrail.sim.scenario import Scenario


def scenario_of(values: Mapping[str, Any]) -> Scenario:
    return validate(Scenario, dict(values), "an experiment's scenario")


def traced_run(scenario: Scenario, config: Config, shadow: bool = False) -> tuple[Run, list[Cycle]]:
    """With `shadow`, Handrail watches but its commands do not reach the car."""
    assistant, cycles = Assistant(config), []

    def pilot(frame: Frame) -> Decision:
        cycles.append(traced_step(assistant, frame))
        return Decision(time=frame.time) if shadow else cycles[-1].decision

    return simulate(scenario, config, pilot), cycles
