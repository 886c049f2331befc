"""A sample of the tuning cases, and its failures with some of the default mode's figures changed."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from handrail.errors import InputError
from handrail.parallel import run_all
from handrail.suite.conditions import CONDITIONS, condition_of
from handrail.suite.figures import scaled
from handrail.suite.grid import Case, built_in_grids, load_cases
from handrail.suite.real.cases import RealCase
from handrail.suite.real.scoring import events, frames_of, score_real
from handrail.suite.scoring import pilot_for, score_case
from handrail.suite.timing import warned_in_time
from handrail.suite.variants import JUDGED

CONCERN = 0.3  # a risk; ordinary drives that never reach it are left out, since no small change could disturb them

Failures = dict[str, Counter[str]]  # for each case's id, how many of each kind
_frames = cache(lambda case: frames_of(case.path, case.ego, {}))


class Trial(NamedTuple):
    factors: Mapping[str, float]  # as for `scaled`
    cases: Sequence[Case | RealCase]
    settings: Mapping[str, Any] = {}


def simulated(grid: str, every: int, condition: str = "nominal", scenes: range | None = None) -> list[Case]:
    cases = load_cases(built_in_grids()[grid], 0, lambda case: CONDITIONS[condition_of(condition, 0, case)], scenes)
    return cases[::every]


def telling(cases: Iterable[RealCase]) -> list[RealCase]:
    kept = (case for case, tells in run_all(_tells, cases, label="recordings") if tells)
    return sorted(kept, key=lambda case: case.id)


def _tells(case: RealCase) -> bool:
    if case.role != "driving":
        return case.family != "unbraked"  # those are saved by a wide margin
    frames, settings = frames_of(case.path, case.ego, {})
    pilot = pilot_for(JUDGED, settings)[0]
    return any(pilot(frame).risk > CONCERN for frame in frames)


def sizes(cases: Iterable[Case | RealCase]) -> dict[str, int]:
    return dict(Counter(case.group if isinstance(case, Case) else case.role for case in cases))


def run_trial(trial: Trial) -> Failures:
    with scaled(trial.factors):
        return {case.id: +_failures(case, trial.settings) for case in trial.cases}


def total(failures: Failures) -> Counter[str]:
    return sum(failures.values(), Counter[str]())


def _failures(case: Case | RealCase, settings: Mapping[str, Any]) -> Counter[str]:
    if isinstance(case, Case):
        result = score_case(case, JUDGED, settings)
        in_time, timed = warned_in_time([(result, case.shows)] * (case.group == "hazards"))
        return Counter({case.group: int(bool(result["failure"])), "late": timed - in_time})
    if case.role == "crashes":
        if isinstance(results := score_real(settings, (case, (JUDGED,))), str):
            raise InputError(results)
        return Counter(crashes=int(results[JUDGED]["collision"]))
    frames, own = _frames(case)
    found = events(frames, pilot_for(JUDGED, {**own, **settings})[0])
    if case.role == "driving":
        return Counter(felt=len(found["felt"]), warnings=found["warnings"])
    return Counter(disturbed=int(bool(found["felt"])))
