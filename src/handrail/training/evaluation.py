"""The published scores: the default recipe, the same under a tracker's noise, and the thesis's recipe."""

from collections.abc import Iterable, Iterator
from typing import Any

from handrail.behaviour.model import BehaviourModel
from handrail.errors import InputError
from handrail.training.fit import fit_model, lacking
from handrail.training.score import HISTORIES, Scores
from handrail.training.sources import progress
from handrail.training.trip import Trip

Test = tuple[BehaviourModel, list[Trip]]


def evaluate(tests: Iterable[Test], recipe: str) -> dict[str, Any]:
    """Scores pooled over models and their test trips."""
    plain, noisy, thesis = Scores(recipe), Scores(recipe, noise=1.0), Scores("thesis")
    for model, trips in tests:
        for scores in (plain, noisy, thesis):
            scores.add(model, trips)
    result = plain.result()
    if result["balanced_accuracy"][str(HISTORIES[0])] is None:
        raise InputError(f"there is nothing to score: no trip holds {HISTORIES[0]} s of driving")
    return result | {"recipe": recipe, "tracker_noise": noisy.result(), "thesis": thesis.result()}


def drivers_to_leave_out(trips: list[Trip]) -> list[str]:
    """Those without whom a model can still be trained."""
    drivers = sorted({trip.driver for trip in trips})
    return [driver for driver in drivers if not lacking([trip for trip in trips if trip.driver != driver])]


def leaving_one_out(trips: list[Trip], whole: BehaviourModel) -> Iterator[Test]:
    """For each driver, classifiers fitted on the others. The habits play no part in the scores."""
    for driver in progress(drivers_to_leave_out(trips), "leaving one driver out"):
        others = [trip for trip in trips if trip.driver != driver]
        yield fit_model(others, whole.notice, whole.habits), [trip for trip in trips if trip.driver == driver]


def describe(scores: dict[str, Any]) -> str:
    def row(name: str, values: Iterable[float | None]) -> str:
        return f"{name:34}" + "".join("       -" if value is None else f"{100 * value:6.1f} %" for value in values)

    intention = scores["intention"]
    lines = [
        f"{'Balanced accuracy after':34}" + "".join(f"{history:6} s" for history in HISTORIES),
        row(f"  recipe {scores['recipe']}", scores["balanced_accuracy"].values()),
        row("  the same under tracker noise", scores["tracker_noise"]["balanced_accuracy"].values()),
        row("  the thesis's recipe", scores["thesis"]["balanced_accuracy"].values()),
        row("Calibration error", scores["calibration_error"].values()),
    ]
    history, confusion = [item for item in scores["confusion"].items() if item[1]][-1]
    for title, matrix in ((f"Behaviour after {history} s", confusion), ("Intention", intention["confusion"])):
        lines += ["", f"{title}, taken for: {', '.join(next(iter(matrix.values())))}"]
        lines += [row(f"  {true}", shares.values()) for true, shares in matrix.items()]
    if intention["lane_changes"]:
        lines.append(
            f"{intention['seen_before_crossing']:.0%} of {intention['lane_changes']} lane changes are seen before the "
            f"centre crosses the line, a median {intention['median_lead']:.1f} s before; "
            f"{intention['false_changes_per_hour']:.0f} false ones an hour."
        )
    return "\n".join(lines)
