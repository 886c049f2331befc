"""How well `Decision.risk` foretells a crash or a departure. Handrail only watches: the car is left to its driver."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from handrail.errors import InputError
from handrail.frame import Decision
from handrail.signals.arrays import TIMES
from handrail.sim.loop import ClosedLoop
from handrail.sim.run import Pilot
from handrail.sim.simulator import Simulator
from handrail.suite.grid import Case
from handrail.suite.markdown import as_table
from handrail.suite.real.cases import RealCase
from handrail.suite.real.scoring import assessable, frames_of, reenact
from handrail.suite.scoring import Result, pilot_for

WATCHING = "warn_only"  # it computes all that `combined` does, and knows that nothing is applied
HORIZON = float(TIMES[-1])
EDGES = (0.0, 0.001, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95, 1.0)
_SUMS = ("frames", "events", "risk", "squared_error")


def tally(risks: Sequence[float], followed: Sequence[bool]) -> Result:
    """Sums for each bin, which add up over cases."""
    risk, event = np.array(risks, float), np.array(followed, float)
    bins = np.searchsorted(EDGES[1:-1], risk, side="right")
    terms = np.ones(len(risk)), event, risk, (risk - event) ** 2
    return {name: np.bincount(bins, term, len(EDGES) - 1).tolist() for name, term in zip(_SUMS, terms, strict=True)}


def watch_scene(settings: Mapping[str, Any], case: Case) -> Result:
    """The scene goes on for the horizon's length, so that its last frames have an outcome too."""
    scenario = case.scenario
    pilot, config = pilot_for(WATCHING, {**scenario.settings(), **settings})
    longer = scenario.model_copy(update={"duration": scenario.duration + HORIZON})
    return _watch(Simulator(longer, config), pilot, scenario.duration)


def watch_recording(settings: Mapping[str, Any], job: tuple[RealCase, Sequence[str]]) -> dict[str, Result] | str:
    """Or why the file cannot be run. In ordinary driving and near-crashes, nothing follows any frame."""
    case = job[0]
    try:
        if case.role == "crashes":
            script, settings = reenact(case.path, settings)
            return {WATCHING: _watch(script.start(), pilot_for(WATCHING, settings)[0], math.inf)}
        frames, settings = frames_of(case.path, case.ego, settings)
    except (InputError, OSError) as error:
        return str(error)
    pilot = pilot_for(WATCHING, settings)[0]
    risks = [decision.risk for frame in frames for decision in [pilot(frame)] if assessable(frame)]
    return {WATCHING: tally(risks, [False] * len(risks))}


def _watch(loop: ClosedLoop, pilot: Pilot, until: float) -> Result:
    times, risks, event = [], [], math.inf
    while not loop.done and event == math.inf:
        frame, time = loop.frame(), loop.truth().time
        if time < until:
            risk = pilot(frame).risk
            if time >= 0:  # not in a warm-up
                times.append(time)
                risks.append(risk)
        loop.advance(Decision(time=frame.time))
        if loop.outcome().collision or loop.outcome().left_road:
            event = loop.truth().time
    return tally(risks, [event - time <= HORIZON + 1e-6 for time in times])


def reliability(results: Iterable[Result]) -> dict[str, Any]:
    """The Brier score is the mean squared error. `base_brier` is that of always saying the base rate."""
    sums = np.array([[result[name] for name in _SUMS] for result in results]).reshape(-1, len(_SUMS), len(EDGES) - 1)
    (frames, events, risk, squared), cases = sums.sum(axis=0).tolist(), (sums[:, 0] > 0).sum(axis=0).tolist()
    bins = [
        {"from": EDGES[row], "to": EDGES[row + 1], "frames": int(count), "cases": cases[row]}
        | {"mean_risk": risk[row] / count, "followed": events[row] / count}
        for row, count in enumerate(frames)
        if count
    ]
    total = max(sum(frames), 1)
    base, brier = sum(events) / total, sum(squared) / total
    scores = {"base_rate": base, "brier": brier, "base_brier": base * (1 - base)}
    skill = 1 - brier / scores["base_brier"] if scores["base_brier"] else None
    return {"cases": len(sums), "frames": int(sum(frames)), **scores, "skill": skill, "bins": bins}


def markdown(curves: Mapping[str, Mapping[str, Any]], binned: Sequence[str]) -> str:
    scores = [["Data", "Cases", "Frames", "Base rate", "Brier score", "Of the base rate", "Skill"]]
    for name, curve in curves.items():
        figures = (f"{curve[key]:.4f}" for key in ("base_rate", "brier", "base_brier"))
        skill = "none" if curve["skill"] is None else f"{curve['skill']:.2f}"
        scores.append([name.replace("_", " "), str(curve["cases"]), str(curve["frames"]), *figures, skill])
    tables = [scores]
    for name in binned:
        rows = [[f"Risk, {name}", "Cases", "Frames", "Mean risk", f"Followed within {HORIZON:.0f} s"]]
        for one in curves[name]["bins"]:
            shares = (f"{one[key]:.4f}" for key in ("mean_risk", "followed"))
            rows.append([f"{one['from']:g} to {one['to']:g}", str(one["cases"]), str(one["frames"]), *shares])
        tables.append(rows)
    return "\n\n".join(map(as_table, tables))
