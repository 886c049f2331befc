"""From results to counts for each family, the check against the targets, and the table."""

from collections.abc import Mapping, Sequence
from typing import Any

from handrail.suite.grid import Case
from handrail.suite.markdown import as_table
from handrail.suite.runner import AnyCase, judge_of
from handrail.suite.scoring import Result
from handrail.suite.store import Key
from handrail.suite.timing import WARNING_TIME, flickers, warned_in_time
from handrail.suite.variants import JUDGED

TITLES = {
    "hazards": "Avoidable hazards passed",
    "harmless": "Harmless cases unfelt",
    "faults": "Sensor faults answered rightly",
    "traffic": "Recorded drives undisturbed",
    "random": "Scenes that are safe unassisted and stay safe",
}
TOTAL = "all"
# The least share that must pass: in a whole group, and in each of its families.
NOMINAL_TARGETS = {"hazards": (0.99, 0.95), "harmless": (1.0, 0.0), "faults": (1.0, 0.0), "random": (1.0, 0.0)}
DISTURBED_TARGETS = {"hazards": (0.96, 0.0), "harmless": (0.98, 0.0), "random": (1.0, 0.0)}
UNTOLD_WET_TARGETS = DISTURBED_TARGETS | {"hazards": (0.85, 0.0)}
TRAFFIC_TARGETS = {"motorway, with lanes": 0.995, "motorway, without lanes": 0.995}


def counts(case: AnyCase, results: Mapping[Key, Result]) -> bool:
    if (judge := judge_of(case)) is None:
        return True
    result = results[case.id, judge]
    # A driver whom a condition takes over an edge or a solid line may rightly be helped.
    strayed = case.group == "harmless" and max(result["over_edge"], result["over_line"]) > 0
    return not (result["failure"] or strayed)


def summarise(cases: Sequence[AnyCase], pilots: Sequence[str], results: Mapping[Key, Result]) -> dict[str, Any]:
    """For each group and family: `cases`, how many of them are `counted`, and how many of those each pilot `passed`."""
    groups: dict[str, dict[str, Any]] = {}
    failures = []
    for case in cases:
        counted, families = counts(case, results), groups.setdefault(case.group, {})
        for family in (case.family,) if case.group == "traffic" else dict.fromkeys((case.family, TOTAL)):
            row = families.setdefault(family, {"cases": 0, "counted": 0, "passed": dict.fromkeys(pilots, 0)})
            row["cases"] += 1
            row["counted"] += counted
            for pilot in pilots if counted else ():
                row["passed"][pilot] += not results[case.id, pilot]["failure"]
        if counted and (first := results[case.id, pilots[0]])["failure"]:
            failures.append({"case": case.id, "pilot": pilots[0], "cause": first["failure"], "action": first["action"]})
    for families in groups.values():
        if TOTAL in families:
            families[TOTAL] = families.pop(TOTAL)  # last
    return {"groups": groups, "failures": failures, "warnings": _warnings(cases, pilots, results)}


def _warnings(cases: Sequence[AnyCase], pilots: Sequence[str], results: Mapping[Key, Result]) -> dict[str, Any]:
    """For each pilot, over the hazards that count."""
    hazards = [case for case in cases if isinstance(case, Case) and case.group == "hazards" and counts(case, results)]
    figures = {}
    for pilot in pilots if hazards else ():
        warned, of = warned_in_time((results[case.id, pilot], case.shows) for case in hazards)
        figures[pilot] = {"in_time": warned, "left_the_time": of}
        figures[pilot] |= flickers([results[case.id, pilot] for case in hazards])
    return figures


def missed_targets(groups: Mapping[str, Mapping[str, Any]], condition: str) -> list[str]:
    targets, missed = {"nominal": NOMINAL_TARGETS, "wet": UNTOLD_WET_TARGETS}.get(condition, DISTURBED_TARGETS), []
    for group, families in groups.items():
        overall, each = targets.get(group, (0.0, 0.0))
        for family, row in families.items():
            share = overall if family == TOTAL else TRAFFIC_TARGETS.get(family, 0.0) if group == "traffic" else each
            if JUDGED in row["passed"] and row["passed"][JUDGED] < share * row["counted"] - 1e-9:
                missed.append(f"{group}, {family}: {row['passed'][JUDGED]} of {row['counted']}, under {share:.1%}")
    return missed


def markdown(groups: Mapping[str, Mapping[str, Any]], pilots: Sequence[str]) -> str:
    tables = []
    for group, families in groups.items():
        rows = [[TITLES[group], "Cases", "Counted", *pilots]]
        for family, row in families.items():
            rows.append([family, str(row["cases"]), str(row["counted"]), *(str(row["passed"][one]) for one in pilots)])
        tables.append(as_table(rows))
    return "\n\n".join(tables)


def warnings_table(warnings: Mapping[str, Mapping[str, int]]) -> str:
    rows = [["In the hazards", f"Warned {WARNING_TIME} s before braking hard", "Short warnings", "Brake repeats"]]
    for pilot, row in warnings.items():
        in_time = f"{row['in_time']} of {row['left_the_time']}"
        rows.append([pilot, in_time, str(row["short_warnings"]), str(row["brake_repeats"])])
    return as_table(rows)
