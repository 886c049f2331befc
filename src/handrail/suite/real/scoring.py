"""One recording under each pilot: open loop where nobody crashes, and closed loop where someone does."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from handrail.config import load_config
from handrail.errors import InputError
from handrail.frame import Decision, Frame
from handrail.logs.commonroad import Drive, read_recording
from handrail.logs.formats import open_log
from handrail.logs.interventions import Spans, warnings
from handrail.logs.log import Choices
from handrail.models.clock import MAX_GAP
from handrail.runs.reenactment import open_traffic
from handrail.sim.judge import FELT_BRAKING, FELT_OVERLAY
from handrail.sim.recorded.loop import Reenactment
from handrail.sim.run import Pilot, drive
from handrail.suite.real.cases import RealCase
from handrail.suite.real.showing import first_showing
from handrail.suite.scoring import REFERENCE, UNASSISTED, Result, pilot_for
from handrail.suite.timing import HARD_BRAKING, flicker, timing

_recording = lru_cache(maxsize=2)(read_recording)


def score_real(settings: Mapping[str, Any], job: tuple[RealCase, tuple[str, ...]]) -> dict[str, Result] | str:
    """Each pilot's result, or why the file cannot be run."""
    case, pilots = job
    try:
        return (_closed_loop if case.role == "crashes" else _open_loop)(case, pilots, settings)
    except (InputError, OSError) as error:
        return str(error)


def _open_loop(case: RealCase, pilots: Sequence[str], settings: Mapping[str, Any]) -> dict[str, Result]:
    frames, settings = frames_of(case.path, case.ego, settings)
    # Only the time in which a hazard could have been found counts, or blind spells would flatter every rate.
    steps = (now.time - before.time for before, now in pairwise(frames) if assessable(now))
    seconds = sum(step for step in steps if 0 < step <= MAX_GAP)
    return {name: {"seconds": seconds} | events(frames, pilot_for(name, settings)[0]) for name in pilots}


def frames_of(path: Path, ego: str | None, settings: Mapping[str, Any]) -> tuple[list[Frame], dict[str, Any]]:
    if ego is not None:  # a recording has a hundred cars, and is read once for all of them
        car = Drive(_recording(path), int(ego))
        return list(car.frames()), {**car.settings(), **settings}
    with open_log(path) as log:
        merged = log.settings | dict(settings)
        return list(log.frames(load_config(overrides=merged))), merged


def assessable(frame: Frame) -> bool:
    return bool(frame.ego and frame.driver) and (frame.lane is not None or frame.obstacles is not None)


def events(frames: Sequence[Frame], pilot: Pilot) -> Result:
    pedal = 0.0

    def if_felt(decision: Decision) -> str | None:
        return decision.reason if abs(decision.steer) > FELT_OVERLAY or decision.brake - pedal > FELT_BRAKING else None

    felt, warned, decisions = Spans(if_felt), warnings(), []
    for frame in frames:
        decision, pedal = pilot(frame), frame.driver.brake if frame.driver else 0.0
        decisions.append(decision)
        warned.add(decision, frame.time)
        if span := felt.add(decision, frame.time):
            span["max_extra_braking"] = max(span.get("max_extra_braking", 0.0), float(decision.brake - pedal))
    hard = sum(span["max_extra_braking"] > HARD_BRAKING for span in felt.spans)
    flickered = flicker(
        [frame.time for frame in frames], [one.warning for one in decisions], [one.brake for one in decisions]
    )
    return {"felt": felt.spans, "hard": hard, "warnings": len(warned.spans)} | flickered


def reenact(path: Path, settings: Mapping[str, Any]) -> tuple[Reenactment, dict[str, Any]]:
    with open_traffic(path, Choices()) as log:
        episode, merged = log.episode(), log.settings | dict(settings)
    return Reenactment(episode, load_config(overrides=merged)), merged


def _closed_loop(case: RealCase, pilots: Sequence[str], settings: Mapping[str, Any]) -> dict[str, Result]:
    (script, settings), results = reenact(case.path, settings), {}

    def full_braking(frame: Frame) -> Decision:
        return Decision(brake=script.config.actuator.max_deceleration, time=frame.time)

    for name in pilots:
        run = drive(script.start(), full_braking if name == REFERENCE else pilot_for(name, settings)[0])
        extra = run["brake"] - run["driver_brake"]
        felt = (extra > FELT_BRAKING) | (abs(run["steer"]) > FELT_OVERLAY)
        results[name] = {
            "collision": run.outcome.collision,
            "impact_speed": run.outcome.impact_speed,
            "ended": float(run["time"][-1]) + script.period,
            "warned": _first(run["time"], [decision.warning for decision in run.decisions]),
            "acted": _first(run["time"], felt),
        } | timing(run)
        if name == UNASSISTED:
            results[name]["shows"] = first_showing(script)
    return results


def _first(times: Any, happened: Any) -> float | None:
    first = min((time for time, yes in zip(times.tolist(), happened, strict=True) if yes), default=math.inf)
    return first if first < math.inf else None
