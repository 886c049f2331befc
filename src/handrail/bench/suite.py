"""Throughput of the suite, on one core."""

from time import perf_counter
from typing import Any

from handrail.bench.timing import spread
from handrail.suite.grid import built_in_grids, load_cases
from handrail.suite.scoring import score_case


def measure(quick: bool) -> dict[str, Any]:
    cases, seconds = load_cases(built_in_grids()["hazards"])[:: 200 if quick else 15], []
    for case in cases:
        start = perf_counter()
        score_case(case, "combined", {})
        seconds.append(perf_counter() - start)
    return {"cases": len(cases), "case": spread(seconds), "cases_per_minute": 60 * len(cases) / sum(seconds)}


def describe(result: dict[str, Any]) -> str:
    times = "median {median:.0f}, p99 {p99:.0f}, max {max:.0f} ms".format(**result["case"])
    return f"Suite, mode combined, one core: {result['cases_per_minute']:.0f} hazard cases a minute ({times} a case)"
