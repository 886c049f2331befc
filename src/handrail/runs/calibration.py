"""Self-calibration over whole logs, and which of its results the logs can bear out."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from handrail.config import Config, load_config
from handrail.config.load import flatten
from handrail.errors import InputError
from handrail.frame import Decision, Frame
from handrail.logs.formats import open_log
from handrail.logs.log import Choices, Log
from handrail.logs.physics.checks import physics_for
from handrail.logs.recorded import RecordedLog
from handrail.logs.uah.log import UahLog
from handrail.models.single_track import understeer_gradient
from handrail.perception.stage import Perception
from handrail.signals.calibration import CALIBRATED, Calibration


class Need(NamedTuple):
    sigma: float  # the largest standard deviation with which it counts as identified
    inputs: tuple[str, ...]  # that must be measured, and not worked out from one another
    driving: str


NEEDS = {
    "yaw_rate_bias": Need(0.002, ("yaw_rate",), "a minute with a lane, or a few seconds at rest"),
    "steer_zero": Need(0.0012, ("yaw_rate", "steer"), "straight driving above 25 km/h, with the gyro's bias known"),
    "camera_yaw": Need(0.002, ("lane", "lane heading"), "straight driving above 20 km/h with a lane"),
    "object_yaw": Need(0.004, ("objects",), "half a minute past things that stand still"),
    "speed_scale": Need(0.007, ("objects",), "half a minute past things that stand still"),
    "extra_understeer": Need(0.0006, ("yaw_rate", "steer"), "straights, and bends that take 1 to 3 m/s2"),
}
_WORDS = {"yaw_rate": "yaw rate", "steer": "steering", "lane heading": "heading in the lane, frame by frame"}
_HEADINGS = {"lane_heading", "left_edge", "right_edge"}


class Finding(NamedTuple):
    value: float | None
    sigma: float | None
    cause: str  # why it is not identified


class Calibrated(NamedTuple):
    findings: dict[str, Finding]  # by the names in `CALIBRATED`
    frames: int
    car: dict[str, Any]  # the dotted settings that the findings go with
    understeer: float  # rad per m/s2, of that car as it is configured
    faults: list[str]
    notes: list[str]


def calibrate(paths: Sequence[Path], choices: Choices, settings: Mapping[str, Any]) -> Calibrated:
    """The logs are of one car. A second pass starts from the first's results, so that the prior pulls on none."""
    with open_log(paths[0], choices.mapping, choices.ego, choices.dbc) as log:
        car = {key: value for key, value in flatten(log.settings).items() if key.startswith("vehicle.")} | dict(
            settings
        )
    car = {key: value for key, value in car.items() if not key.startswith("calibration.")}
    config = load_config(overrides=car)
    first = _pass(paths, choices, config)
    start = {f"calibration.{name}": one.value for name, one in first.findings.items() if one.value is not None}
    return _pass(paths, choices, load_config(overrides=car | start))._replace(car=car)


def _pass(paths: Sequence[Path], choices: Choices, config: Config) -> Calibrated:
    perception, frames, lacking, notes = Perception(config, errors_wander=False), 0, list[set[str]](), list[str]()
    for path in paths:
        with open_log(path, choices.mapping, choices.ego, choices.dbc) as log:
            perception.restart()
            physics = physics_for(config.vehicle, log)
            for frame, applied in _drive(log, config):
                frames += perception.step(frame, applied).usable
                if physics:
                    physics.add(frame)
            if physics and (doubts := physics.doubts()):  # a wrong unit or sign is no error of a sensor
                raise InputError(f"{path} cannot be calibrated on: {doubts[0]}")
            lacking.append({*log.missing, *["lane heading"] * (not _measures_heading(log))})
            notes += log.notes()
    if not frames:
        raise InputError("; ".join([f"{paths[0]}: no frame with the car's motion can be read from it", *notes]))
    # A signal that is worked out agrees with its source whatever the errors, so one such log spoils the finding.
    worked_out = set.union(*lacking) - {"lane", "objects"} | set.intersection(*lacking)
    findings = {name: _finding(name, perception.calibration, worked_out) for name in CALIBRATED}
    return Calibrated(findings, frames, {}, understeer_gradient(config.vehicle), perception.faulty_sensors, notes)


def _drive(log: Log, config: Config) -> Iterator[tuple[Frame, Decision]]:
    """Each frame with the command before it, where the log has that: an overlay is no error of the steering."""
    applied = Decision()
    if isinstance(log, RecordedLog) and log.has_decisions:
        for frame, decision, _ in log.cycles():
            yield frame, applied
            applied = decision
    else:
        yield from ((frame, applied) for frame in log.frames(config))


def _measures_heading(log: Log) -> bool:
    """A lane that is carried on between rare samples, or whose heading comes of its offset, shows no camera."""
    mapping = log.mapped_by()
    if mapping is None or not mapping.signals.keys() & {"lane_offset", "left_line"}:
        return not isinstance(log, UahLog)
    return bool(_HEADINGS & mapping.signals.keys()) and not mapping.lane.held


def _finding(name: str, learned: Calibration, worked_out: set[str]) -> Finding:
    need, sigma = NEEDS[name], float(learned.sigma[CALIBRATED.index(name)])
    if absent := [one for one in need.inputs if one in worked_out]:
        return Finding(None, None, f"it needs a log that measures the {_WORDS.get(absent[0], absent[0])}")
    if sigma > need.sigma:
        return Finding(None, None, f"it needs {need.driving}")
    return Finding(float(getattr(learned, name)), sigma, "")
