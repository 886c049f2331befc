"""The few figures by which variants of the default mode are compared."""

from collections.abc import Mapping, Sequence
from typing import Any

from handrail.suite.markdown import as_table
from handrail.suite.real.figures import Figures, rate, share
from handrail.suite.table import TOTAL

Headline = dict[str, Figures]  # by a column's name; each is a `rate` or a `share`
FELT, WARNINGS, DISTURBED, PREVENTED = "felt_an_hour", "warnings_an_hour", "near_crashes_disturbed", "crashes_prevented"


def real_headline(sets: Mapping[str, Mapping[str, Any]], pilot: str) -> Headline:
    """All the ordinary driving is pooled. The crashes are given for each set, and pooled."""

    def scores(role: str, key: str) -> list[Figures]:
        return [row["pilots"][pilot][key] for row in sets.values() if row["role"] == role]

    def pooled(shares: list[Figures]) -> Figures:
        return share(sum(one["count"] for one in shares), sum(one["of"] for one in shares))

    hours = sum(row["hours"] for row in sets.values() if row["role"] == "driving")
    crashes = {name: row["pilots"][pilot] for name, row in sets.items() if row["role"] == "crashes"}
    return {
        FELT: rate(sum(one["count"] for one in scores("driving", "felt")), hours),
        WARNINGS: rate(sum(one["count"] for one in scores("driving", "warnings")), hours),
        DISTURBED: pooled(scores("near_crashes", "disturbed")),
        **{f"{name}_prevented": score["prevented"] for name, score in crashes.items()},
        PREVENTED: pooled(scores("crashes", "prevented")),
    }


def simulated_headline(groups: Mapping[str, Mapping[str, Any]], pilot: str) -> Headline:
    names = {"hazards": "hazards_passed", "harmless": "harmless_unfelt"}
    totals = {name: groups[group][TOTAL] for group, name in names.items() if group in groups}
    return {name: share(row["passed"][pilot], row["counted"]) for name, row in totals.items()}


def markdown(headlines: Mapping[str, Headline]) -> str:
    columns = list(next(iter(headlines.values())))
    rows = [[pilot, *(_cell(figures[column]) for column in columns)] for pilot, figures in headlines.items()]
    return as_table([["Pilot", *(column.replace("_", " ").capitalize() for column in columns)], *rows])


def _cell(figure: Figures) -> str:
    if figure["interval"] is None:
        return "no data"
    if "per_hour" in figure:
        return f"{figure['per_hour']:.1f} ({figure['count']})"
    return f"{figure['count']} of {figure['of']}"


def values(headlines: Sequence[Headline], column: str) -> list[float | None]:
    """Rates for each hour, and shares in per cent."""
    figures = [headline[column] for headline in headlines]
    return [one["per_hour"] if "per_hour" in one else one["share"] and 100 * one["share"] for one in figures]
