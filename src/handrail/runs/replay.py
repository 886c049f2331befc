"""What Handrail would have done on one log. The loop is open: its commands do not change the recorded drive."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from handrail.assistant import Assistant, traced_step
from handrail.config import Config, load_config
from handrail.errors import InputError
from handrail.logs.formats import open_log
from handrail.logs.log import Choices, Log
from handrail.logs.physics.checks import physics_for
from handrail.logs.recorded import RecordedLog
from handrail.logs.run_format import VERSION
from handrail.logs.tally import Extent, Tally
from handrail.logs.words import names_in
from handrail.runs.compare import Comparison
from handrail.runs.steering_error import SteeringError
from handrail.runs.writer import RunWriter, plain
from handrail.threat.safe_set.scoring import TimingScore


@dataclass(frozen=True, slots=True)
class Replay:
    path: Path
    choices: Choices = field(default_factory=Choices)
    settings: Mapping[str, Any] = field(default_factory=dict)  # dotted, over those that the log brings
    out: Path | None = None  # `None` takes a new folder under runs/
    against: Path | None = None
    record: bool = True  # false writes nothing
    score: bool = False  # the safe set's timing
    library: str = ""  # where the report finds the plotting library; by default it holds its own


def replay(job: Replay) -> dict[str, Any]:
    """Run it, and return its summary."""
    with ExitStack() as stack:
        log = stack.enter_context(open_log(job.path, job.choices.mapping, job.choices.ego, job.choices.dbc))
        config = load_config(overrides=log.settings | dict(job.settings))
        log.configure(config)
        comparison = Comparison(stack.enter_context(open_run(job.against)), config) if job.against else None
        writer = (
            stack.enter_context(RunWriter(job.out, config, log.name, log.path, job.library)) if job.record else None
        )
        tally = Tally()
        extra = _drive(log, config, job.score, tally, writer, comparison)
        if writer:
            return writer.finish(extra)
        return plain({"version": VERSION, "name": log.name, "mode": config.controller.mode} | tally.summary() | extra)


def open_run(path: Path) -> RecordedLog:
    """A log that must hold Handrail's own decisions."""
    log = open_log(path)
    if not (isinstance(log, RecordedLog) and log.has_decisions):
        log.close()
        raise InputError(f"{path} is not a run: it holds no decisions of Handrail's; 'handrail replay' makes one of it")
    return log


def _drive(
    log: Log, config: Config, score: bool, tally: Tally, writer: RunWriter | None, comparison: Comparison | None
) -> dict[str, Any]:
    assistant = Assistant(config)
    steering = None if "steer" in log.missing else SteeringError()
    timing = TimingScore(config) if score else None
    physics = physics_for(config.vehicle, log)
    extent = Extent()
    frames = usable = with_lane = with_objects = 0
    for frame in log.frames(config):
        cycle = traced_step(assistant, frame)
        frames += 1
        extent.add(frame)
        if physics:
            physics.add(frame)
        if cycle.threat.scene.usable:
            usable += 1
            with_lane += cycle.threat.scene.road.seen
            with_objects += frame.obstacles is not None
        if writer:
            writer.add(cycle)
        tally.add(cycle.decision)
        if comparison:
            comparison.add(cycle.decision)
        if steering:
            steering.add(cycle, log.by_hand())
        if timing:
            timing.add(cycle)
    if not frames:
        raise InputError("; ".join([f"{log.path}: no frame can be read from it", *log.notes()]))
    doubts = physics.doubts() if physics else []
    extra: dict[str, Any] = {
        "log": str(log.path),
        "assessed_frames": {"any": usable, "lane": with_lane, "objects": with_objects},
        "missing": log.missing,
        **extent.summary(),
        "doubts": doubts,
        "notes": [*doubts, *log.notes()],
        "unused_columns": log.unused(),
        **names_in((span["reason"] for span in tally.interventions.spans + tally.warnings.spans), log.names),
    }
    parts = {"steering_error": steering, "safe_set_timing": timing, "against": comparison}
    return extra | {name: part.summary() for name, part in parts.items() if part}
