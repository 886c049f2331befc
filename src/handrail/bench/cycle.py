"""`Assistant.step`: by mode and by stage, idle and intervening, with 0, 20 and 200 objects."""

import gc
from collections import defaultdict
from collections.abc import Callable
from time import perf_counter
from typing import Any

from handrail.assistant import Assistant
from handrail.bench.scenes import traffic
from handrail.bench.timing import spread
from handrail.config import Config, load_config
from handrail.controller.stage import MODES
from handrail.frame import Decision, Frame
from handrail.sim.run import simulate

OBJECTS = (0, 20, 200)
STAGES = ("perception", "driver_model", "behaviour", "threat", "controller", "actuator")
WARM_UP = 10  # frames
REPEATS = 4


def measure(quick: bool) -> dict[str, Any]:
    """Keyed by mode, then by `idle` or `intervening`, then by the number of objects."""
    result: dict[str, Any] = {}
    for mode in ("combined",) if quick else MODES:
        config = load_config(overrides={"controller.mode": mode})
        for state in ("idle", "intervening"):
            for objects in OBJECTS[:2] if quick else OBJECTS:
                frames = closed_loop_frames(config, objects, hazard=state == "intervening")
                if times := _time(config, frames, state == "intervening", 1 if quick else REPEATS):
                    result.setdefault(mode, {}).setdefault(state, {})[str(objects)] = times
    return result


def describe(result: dict[str, Any]) -> str:
    lines = ["Assistant.step, ms: median, 99th percentile, maximum; then each stage's median"]
    lines.append(f"{'mode':11}{'':12}{'objects':>7}{'median':>8}{'p99':>7}{'max':>7}  {'  '.join(STAGES)}")
    for mode, states in result.items():
        for state, sizes in states.items():
            for objects, times in sizes.items():
                whole = "{median:8.2f}{p99:7.2f}{max:7.2f}".format(**times["step"])
                stages = "  ".join(f"{times[stage]['median']:{len(stage)}.2f}" for stage in STAGES)
                lines.append(f"{mode:11}{state:12}{objects:>7}{whole}  {stages}")
    return "\n".join(lines)


def closed_loop_frames(config: Config, objects: int, hazard: bool) -> list[Frame]:
    """Replayed, they give the same decisions again, without the simulator between the steps."""
    assistant, frames = Assistant(config), []

    def pilot(frame: Frame) -> Decision:
        frames.append(frame)
        return assistant.step(frame)

    simulate(traffic(objects, hazard), config, pilot)
    return frames


def _time(config: Config, frames: list[Frame], acting: bool, repeats: int) -> dict[str, Any]:
    """Only the frames in that state count; a mode that is never in it gives nothing."""
    seconds: dict[str, list[float]] = defaultdict(list)
    latest: dict[str, float] = {}
    for _ in range(repeats):
        assistant = Assistant(config)
        for name in STAGES:
            stage = getattr(assistant, f"_{name}")
            stage.step = _timed(stage.step, name, latest)
        step = _timed(assistant.step, "step", latest)
        gc.collect()
        gc.freeze()  # as the nodes do once they are built
        for index, frame in enumerate(frames):
            if step(frame).acting == acting and index >= WARM_UP:
                for name, taken in latest.items():
                    seconds[name].append(taken)
        gc.unfreeze()
    return {name: spread(taken) for name, taken in seconds.items()}


def _timed(function: Callable[..., Any], name: str, latest: dict[str, float]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        start = perf_counter()
        result = function(*arguments)
        latest[name] = perf_counter() - start
        return result

    return call
