"""Runs every case under every pilot that has no result yet."""

import zlib
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from handrail.parallel import run_all
from handrail.suite.grid import Case
from handrail.suite.scoring import REFERENCE, UNASSISTED, Result, score_case
from handrail.suite.store import ResultStore
from handrail.suite.traffic import RecordedCase, score_drive

AnyCase = Case | RecordedCase


def digest(case: AnyCase) -> str:
    content = case.scenario.model_dump_json().encode() if isinstance(case, Case) else str(case.ego).encode()
    return f"{zlib.crc32(content):08x}"


def run_suite(
    cases: Sequence[AnyCase],
    pilots: Sequence[str],
    settings: Mapping[str, Any],
    store: ResultStore,
    scheduler: str | None = None,
    jobs: int | None = None,
) -> None:
    """Hazards are also run by the reference, and random scenes unassisted: each decides which of them count."""
    judges = {"hazards": [REFERENCE], "random": [UNASSISTED]}
    work = []
    for case in cases:
        if case.group == "random" and store.results.get((case.id, UNASSISTED), {}).get("failure"):
            continue
        wanted = dict.fromkeys([*judges.get(case.group, []), *pilots])
        if missing := tuple(pilot for pilot in wanted if (case.id, pilot) not in store.results):
            work.append((case, missing))
    for (case, _), results in run_all(partial(_score, dict(settings)), work, scheduler, jobs, "cases"):
        for pilot, result in results.items():
            store.add((case.id, pilot), result)


def _score(settings: Mapping[str, Any], job: tuple[AnyCase, tuple[str, ...]]) -> dict[str, Result]:
    case, pilots = job
    if isinstance(case, RecordedCase):
        return {pilot: score_drive(case, pilot, settings) for pilot in pilots}
    results = {}
    for pilot in pilots:
        results[pilot] = score_case(case, pilot, settings)
        if case.group == "random" and pilot == UNASSISTED and results[pilot]["failure"]:
            break  # it cannot be made worse
    return results
