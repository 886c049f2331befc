"""Whether the warning came in time, and whether the warning or the brake flickered."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from handrail.config.estimators import PerceptionConfig
from handrail.sim.judge import FELT_BRAKING
from handrail.sim.run import Run

HARD_BRAKING = 4.0  # m/s2 beyond the driver's own; UN R152 calls a demand of 5 m/s2 emergency braking
WARNING_TIME = 0.8  # s before emergency braking (UN R152)
NOTICE = WARNING_TIME + PerceptionConfig().confirm_time  # s from a hazard's showing that leave the time to warn
FLICKER = 0.5  # s; a shorter warning is not perceived, and a shorter pause of the brake is a jolt
FLICKERS = ("short_warnings", "brake_repeats")
_SLACK = 1e-6  # s


def flicker(times: Sequence[float], warning: Sequence[bool], brake: Sequence[float]) -> dict[str, int]:
    """A warning that the end of the run cuts off is not short."""
    braking = _spells(times, [one > FELT_BRAKING for one in brake])
    return {
        "short_warnings": sum(0 < end - start < FLICKER - _SLACK for start, end in _spells(times, warning)),
        "brake_repeats": sum(0 < start - end < FLICKER - _SLACK for (_, end), (start, _) in pairwise(braking)),
    }


def timing(run: Run) -> dict[str, Any]:
    """`warning_lead` is how long the warning had been on, without a break, when hard braking began."""
    times, warning = run["time"].tolist(), [decision.warning for decision in run.decisions]
    hard = np.flatnonzero(run["brake"] - run["driver_brake"] > HARD_BRAKING)
    braked, lead = None, None
    if len(hard):
        braked = times[hard[0]]
        lead = next((braked - start for start, end in _spells(times, warning) if start <= braked <= end), 0.0)
    return {"braked_hard": braked, "warning_lead": lead} | flicker(times, warning, run["brake"].tolist())


def warned_in_time(results: Iterable[tuple[Mapping[str, Any], float | None]]) -> tuple[int, int]:
    """How many were, and how many left the time. Each result comes with the time at which its hazard showed."""
    leads = [
        result["warning_lead"]
        for result, shows in results
        if result.get("warning_lead") is not None
        and shows is not None
        and result["braked_hard"] - shows >= NOTICE - _SLACK
    ]
    return sum(lead >= WARNING_TIME - _SLACK for lead in leads), len(leads)


def flickers(results: Sequence[Mapping[str, Any]]) -> dict[str, int]:
    return {key: sum(result.get(key, 0) for result in results) for key in FLICKERS}


def _spells(times: Sequence[float], on: Sequence[bool]) -> list[tuple[float, float]]:
    """From the first frame in which it is on, to the first in which it is not."""
    edges = np.flatnonzero(np.diff([False, *map(bool, on), False]))
    moments = [*times, np.inf]
    return [(moments[start], moments[end]) for start, end in zip(edges[::2], edges[1::2], strict=True)]
