"""Runs every case under every pilot that has no result yet."""

import json
import zlib
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from handrail.parallel import run_all
from handrail.sim.scenario import Scenario
from handrail.sim.sensor_spec import SensorSpec
from handrail.suite.criteria import SAFE_UNASSISTED
from handrail.suite.grid import Case
from handrail.suite.scoring import REFERENCE, UNASSISTED, Result, score_case
from handrail.suite.store import ResultStore
from handrail.suite.traffic import RecordedCase, score_drive
from handrail.suite.variants import JUDGED, NO_SWERVE

AnyCase = Case | RecordedCase
_EXTRA = (REFERENCE, UNASSISTED, NO_SWERVE)  # who may be run without being asked for


# Keys that the first release lacked. A scenario that uses none keeps its digest, so that its stored results resume.
_LATER_KEYS: dict[str, Any] = {
    **dict.fromkeys(("overtime", "warm_up", "understeer"), True),
    "road": {"slippery"},
    "driver": {"hands", "bend_share", "pull_away"},
    "actors": {"__all__": {"faults"}},
    "sensors": set(SensorSpec.model_fields) - {"noise", "delay", "lanes", "range", "preview"},
}


def digest(case: AnyCase) -> str:
    content = _content(case.scenario) if isinstance(case, Case) else str(case.ego)
    return f"{zlib.crc32(content.encode()):08x}"


def _content(scenario: Scenario) -> str:
    short = scenario.model_dump_json(exclude=_LATER_KEYS)
    return short if Scenario.model_validate(json.loads(short)) == scenario else scenario.model_dump_json()


def judge_of(case: AnyCase) -> str | None:
    """The pilot that must pass a case for it to count. A condition may make a harmless case harmful."""
    if isinstance(case, Case) and case.criterion in SAFE_UNASSISTED:
        return UNASSISTED if case.changed else None
    return {"hazards": REFERENCE, "faults": REFERENCE, "random": UNASSISTED}.get(case.group)


def run_suite(
    cases: Sequence[AnyCase],
    pilots: Sequence[str],
    settings: Mapping[str, Any],
    store: ResultStore,
    scheduler: str | None = None,
    jobs: int | None = None,
) -> None:
    """Each case is also run by its judge."""
    work = []
    for case in cases:
        known = {one: store.results[case.id, one] for one in (*pilots, *_EXTRA) if (case.id, one) in store.results}
        if _next_pilot(case, pilots, known):
            work.append((case, known))
    for (case, _), results in run_all(partial(_score, dict(settings), tuple(pilots)), work, scheduler, jobs, "cases"):
        for pilot, result in results.items():
            store.add((case.id, pilot), result)


def _next_pilot(case: AnyCase, pilots: Sequence[str], known: Mapping[str, Result]) -> str | None:
    wanted = [judge_of(case), *pilots]
    if case.group == "random":
        if known.get(UNASSISTED, {}).get("failure"):  # only the impacts of the judged mode are compared
            wanted = [pilot for pilot in pilots if pilot == JUDGED]
        if JUDGED in pilots and known.get(JUDGED, {}).get("collision"):
            wanted.append(NO_SWERVE)
    return next((pilot for pilot in wanted if pilot and pilot not in known), None)


def _score(
    settings: Mapping[str, Any], pilots: Sequence[str], job: tuple[AnyCase, dict[str, Result]]
) -> dict[str, Result]:
    case, known = job
    results: dict[str, Result] = {}
    while pilot := _next_pilot(case, pilots, known | results):
        if isinstance(case, RecordedCase):
            results[pilot] = score_drive(case, pilot, settings)
        else:
            results[pilot] = score_case(case, pilot, settings)
    return results
