"""`handrail sim`: one closed-loop run in one process."""

import argparse
from dataclasses import asdict
from pathlib import Path

from handrail.assistant import Assistant, traced_step
from handrail.cli.options import add_shared_options, config_from, print_result
from handrail.frame import Decision, Frame
from handrail.runs.writer import RunWriter
from handrail.sim.judge import Outcome
from handrail.sim.run import drive, simulate, unassisted
from handrail.sim.scenario import load_scenario
from handrail.sim.simulator import Simulator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help="a YAML file, or a built-in name such as demo")
    add_shared_options(parser)


def run(args: argparse.Namespace) -> int:
    scenario = load_scenario(args.scenario)
    config = config_from(args, scenario.settings())
    simulator, assistant = Simulator(scenario, config), Assistant(config)
    with RunWriter(args.out, config, name=Path(args.scenario).stem) as writer:

        def record(frame: Frame) -> Decision:
            cycle = traced_step(assistant, frame)
            writer.add(cycle)
            return cycle.decision

        helped, alone = drive(simulator, record), simulate(scenario, config, unassisted)
        extra = asdict(helped.outcome) | {"unassisted": asdict(alone.outcome)}
        summary = writer.finish(extra, ghost=alone.poses, track=helped.poses)
    lines = [f"{span['start']:7.2f} to {span['end']:6.2f} s  {span['reason']}" for span in summary["interventions"]]
    lines = lines or ["No intervention."]
    lines += [f"With Handrail: {_in_words(helped.outcome)}.", f"Without:       {_in_words(alone.outcome)}."]
    print_result(args, summary, "\n".join([*lines, f"Report: {writer.folder / 'report.html'}"]))
    return 0


def _in_words(outcome: Outcome) -> str:
    harms = [f"left the road by {outcome.over_edge:.1f} m"] if outcome.left_road else []
    harms += [f"crashed at {3.6 * outcome.impact_speed:.0f} km/h"] if outcome.collision else []
    return " and ".join(harms) or "stayed on the road, and hit nothing"
