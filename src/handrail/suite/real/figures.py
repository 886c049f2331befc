"""From the results to rates and shares for each set, with exact 95 % intervals."""

from collections.abc import Mapping, Sequence
from statistics import fmean, median
from typing import Any

from scipy.special import betaincinv, gammaincinv

from handrail.suite.real.cases import RealCase
from handrail.suite.scoring import REFERENCE, UNASSISTED, Result
from handrail.suite.store import Key
from handrail.suite.timing import WARNING_TIME, flickers, warned_in_time

TAIL = 0.025

Figures = dict[str, Any]


def rate(count: int, hours: float) -> Figures:
    """For each hour, with Garwood's interval. It takes the events to be independent."""
    if not hours:
        return {"count": count, "per_hour": None, "interval": None}
    low, high = gammaincinv(count, TAIL) if count else 0.0, gammaincinv(count + 1, 1 - TAIL)
    return {"count": count, "per_hour": count / hours, "interval": [float(low) / hours, float(high) / hours]}


def share(count: int, of: int) -> Figures:
    """With Clopper and Pearson's interval."""
    if not of:
        return {"count": count, "of": of, "share": None, "interval": None}
    low = betaincinv(count, of - count + 1, TAIL) if count else 0.0
    high = betaincinv(count + 1, of - count, 1 - TAIL) if count < of else 1.0
    return {"count": count, "of": of, "share": count / of, "interval": [float(low), float(high)]}


def summarise(cases: Sequence[RealCase], pilots: Sequence[str], results: Mapping[Key, Result]) -> dict[str, Any]:
    """`sets` has each set's figures for each pilot. `failures` lists what the first pilot got wrong."""
    sets: dict[str, list[RealCase]] = {}
    for case in cases:
        sets.setdefault(case.family, []).append(case)
    figures = {}
    for name, members in sets.items():
        score = _crashes if members[0].role == "crashes" else _driving
        columns = {pilot: [results[case.id, pilot] for case in members] for pilot in _needed(members[0], pilots)}
        figures[name] = {"role": members[0].role, "cases": len(members)} | score(columns, pilots)
    failures = [
        {"case": case.id, "pilot": pilots[0], "cause": cause}
        for case in cases
        if (cause := _fault(case, pilots[0], results))
    ]
    return {"sets": figures, "failures": failures}


def _needed(case: RealCase, pilots: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([*pilots, *([UNASSISTED, REFERENCE] if case.role == "crashes" else [])]))


def missing(case: RealCase, pilots: Sequence[str], results: Mapping[Key, Result]) -> tuple[str, ...]:
    """The pilots that are still to be run on a case. A crash is also run unassisted and by the reference."""
    return tuple(pilot for pilot in _needed(case, pilots) if (case.id, pilot) not in results)


def _driving(columns: Mapping[str, list[Result]], pilots: Sequence[str]) -> Figures:
    hours = sum(result["seconds"] for result in columns[pilots[0]]) / 3600
    scores = {
        pilot: {
            "felt": rate(sum(len(result["felt"]) for result in results), hours),
            "hard_braking": rate(sum(result["hard"] for result in results), hours),
            "warnings": rate(sum(result["warnings"] for result in results), hours),
            "disturbed": share(sum(bool(result["felt"]) for result in results), len(results)),
            "warned": share(sum(bool(result["warnings"]) for result in results), len(results)),
            **flickers(results),
        }
        for pilot, results in columns.items()
    }
    return {"hours": hours, "pilots": scores}


def _crashes(columns: Mapping[str, list[Result]], pilots: Sequence[str]) -> Figures:
    alone = columns[UNASSISTED]
    crashes = [row for row, result in enumerate(alone) if result["collision"]]
    avoidable = [row for row in crashes if not columns[REFERENCE][row]["collision"]]
    scores = {}
    for pilot in pilots:
        results = columns[pilot]
        speeds = [results[row]["impact_speed"] for row in crashes]
        warned = [row for row in crashes if results[row]["warned"] is not None]
        leads = [alone[row]["ended"] - results[row]["warned"] for row in warned]
        braked = [results[row] for row in crashes if results[row]["braked_hard"] is not None]
        in_time = [
            one
            for one in braked
            if one["warned"] is not None and one["braked_hard"] - one["warned"] >= WARNING_TIME - 1e-6
        ]
        scores[pilot] = {
            "prevented": share(sum(not results[row]["collision"] for row in crashes), len(crashes)),
            "prevented_of_avoidable": share(sum(not results[row]["collision"] for row in avoidable), len(avoidable)),
            "caused": sum(
                one["collision"] and not other["collision"] for one, other in zip(results, alone, strict=True)
            ),
            "mean_impact_speed": fmean(speeds) if speeds else None,
            "worst_impact_speed": max(speeds, default=None),
            "warned": share(len(warned), len(crashes)),
            "median_warning_lead": median(leads) if leads else None,
            "warned_before_braking": share(len(in_time), len(braked)),
            "warned_in_time": share(*warned_in_time((results[row], alone[row].get("shows")) for row in crashes)),
            **flickers(results),
        }
    speed = fmean(alone[row]["impact_speed"] for row in crashes) if crashes else None
    return {"crashes": len(crashes), "avoidable": len(avoidable), "unassisted_impact_speed": speed, "pilots": scores}


def _fault(case: RealCase, pilot: str, results: Mapping[Key, Result]) -> str:
    result = results[case.id, pilot]
    if case.role == "crashes":
        return f"contact at {3.6 * result['impact_speed']:.0f} km/h" if result["collision"] else ""
    return "; ".join(f"felt at {span['start']:.2f} s: {span['reason']}" for span in result["felt"][:3])
