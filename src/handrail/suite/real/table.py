"""The figures as Markdown."""

from collections.abc import Mapping
from typing import Any

from handrail.suite.markdown import as_table
from handrail.suite.real.figures import Figures
from handrail.suite.timing import FLICKERS, WARNING_TIME


def markdown(sets: Mapping[str, Mapping[str, Any]]) -> str:
    driving = [
        [
            "Ordinary driving",
            "Hours",
            "Pilot",
            "Felt an hour",
            "Hard braking an hour",
            "Warnings an hour",
            "Drives disturbed",
        ]
    ]
    near = [["Near-crashes", "Pilot", "Disturbed", "Warned"]]
    warning = "Warning before the crash", f"Warned {WARNING_TIME} s before braking hard", "Of those that leave the time"
    flickered = [["Flicker", "Pilot", "Short warnings", "Brake repeats"]]
    crashes = [["Crashes", "Avoidable", "Pilot", "Prevented", "Mean impact speed", *warning]]
    for folder, row in sets.items():
        name = folder.replace("_", " ")
        for pilot, score in row["pilots"].items():
            if any(score[key] for key in FLICKERS):
                flickered.append([name, pilot, *(str(score[key]) for key in FLICKERS)])
            if row["role"] == "driving":
                rates = (_rate(score[key]) for key in ("felt", "hard_braking", "warnings"))
                driving.append([name, f"{row['hours']:.2f}", pilot, *rates, _count(score["disturbed"])])
            elif row["role"] == "near_crashes":
                near.append([name, pilot, _share(score["disturbed"]), _count(score["warned"])])
            elif row["crashes"]:
                speed = f"{3.6 * score['mean_impact_speed']:.1f} km/h, from {3.6 * row['unassisted_impact_speed']:.1f}"
                lead = score["median_warning_lead"]
                in_time = (_count(score[key]) for key in ("warned_before_braking", "warned_in_time"))
                warned = ["none"] * 3 if lead is None else [f"{lead:.1f} s", *in_time]
                crashes.append([name, str(row["avoidable"]), pilot, _share(score["prevented"]), speed, *warned])
            else:
                crashes.append([name, "0", pilot, "no crash unassisted", "", "", "", ""])
    tables = [as_table(rows) for rows in (driving, near, crashes, flickered) if len(rows) > 1]
    return "\n\n".join([*tables, "In brackets are 95 % intervals. The time of a warning is the median."])


def _rate(figure: Figures) -> str:
    if figure["per_hour"] is None:
        return "not assessed"
    rate, low, high = (f"{value:.{int(value < 9.95)}f}" for value in (figure["per_hour"], *figure["interval"]))
    return f"{rate} ({low} to {high})"


def _count(figure: Figures) -> str:
    return f"{figure['count']} of {figure['of']}"


def _share(figure: Figures) -> str:
    low, high = figure["interval"]
    return f"{_count(figure)}, {100 * figure['share']:.0f} % ({100 * low:.0f} to {100 * high:.0f})"
