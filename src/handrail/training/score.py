"""How well a model classifies trips. It is run exactly as the stage runs it, from a new track each time."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from handrail.behaviour.intention import IntentionModel
from handrail.behaviour.model import BehaviourModel
from handrail.behaviour.motion import PERIOD, SPEED
from handrail.behaviour.thesis import WINDOW, ThesisModel
from handrail.behaviour.trust import TrustModel
from handrail.signals.arrays import Floats, Ints
from handrail.signals.behaviour import BEHAVIOURS, INTENTIONS
from handrail.training.trip import (
    CHANGE_LEFT,
    CHANGE_RIGHT,
    STRAIGHT,
    Trip,
    runs,
    windows,
    with_tracker_noise,
)
from handrail.training.trust import as_driven, balancing, stretches

HISTORIES = (2, 10, 60)  # s
CALIBRATION_BINS = 10
EARLIEST = 5.0  # s before a crossing from which its detection is looked for
_BATCH = 20_000  # windows that the thesis's recipe decodes at once


class Scores:
    """Predictions, collected over one or more models and their test trips."""

    def __init__(self, recipe: str, noise: float = 0.0) -> None:
        self._recipe, self._noise = recipe, noise
        self._behaviour: dict[int, list[tuple[Floats, Ints]]] = defaultdict(list)
        self._intention: list[tuple[Floats, Ints]] = []
        self._leads: list[float] = []
        self._false_changes = 0

    def add(self, model: BehaviourModel, trips: list[Trip]) -> None:
        random = np.random.default_rng(1)
        trips = [replace(trip, motion=with_tracker_noise(trip.motion, self._noise, random)) for trip in trips]
        trust, intention = model.recipe(self._recipe)
        for history in HISTORIES:
            pieces, source = stretches(trips, history, max(2.0, history / 10))
            moving = np.isfinite(pieces[:, :, SPEED]).any(axis=1)
            if moving.any():
                labels = np.array([trip.behaviour for trip in trips])[source]
                self._behaviour[history].append((trust_after(trust, pieces[moving]), labels[moving]))
        for trip, probability in zip(trips, intentions_along(intention, [trip.motion for trip in trips]), strict=True):
            self._add_intention(trip, probability)

    def result(self) -> dict[str, Any]:
        figures = {str(history): _figures(parts, BEHAVIOURS) for history, parts in self._behaviour.items()}
        result: dict[str, Any] = {
            name: {str(history): figures.get(str(history), {}).get(name) for history in HISTORIES}
            for name in ("balanced_accuracy", "calibration_error", "confusion")
        }
        leads, hours = np.array(self._leads), sum(len(labels) for _, labels in self._intention) * PERIOD / 3600
        result["intention"] = _figures(self._intention, INTENTIONS) | {
            "lane_changes": len(leads),
            "seen_before_crossing": float((leads > 0).mean()) if len(leads) else None,
            "median_lead": float(np.median(leads)) if len(leads) else None,
            "false_changes_per_hour": self._false_changes / hours,
        }
        return result

    def _add_intention(self, trip: Trip, probability: Floats) -> None:
        labels, chosen = trip.intention, probability.argmax(axis=1)
        self._intention.append((probability, labels))
        self._leads += [lead_time(chosen, sample, side) for sample, side in trip.crossings]
        for change in (CHANGE_LEFT, CHANGE_RIGHT):
            self._false_changes += sum(bool((labels[a:b] == STRAIGHT).all()) for a, b in runs(chosen == change))


def trust_after(model: TrustModel | ThesisModel, pieces: Floats) -> Floats:
    """The probabilities at the end of each piece of driving (n, samples, signals)."""
    memory = np.repeat(model.fresh[None], len(pieces), axis=0)
    if isinstance(model, TrustModel):
        for window in list(as_driven(pieces))[:-1]:
            model.remember(memory, window)
    return model.update(memory, pieces)


def intentions_along(model: IntentionModel | ThesisModel, motions: list[Floats]) -> list[Floats]:
    """The probabilities at every sample of each drive."""
    memory = np.repeat(model.fresh[None], len(motions), axis=0)
    if isinstance(model, ThesisModel):  # it has no memory, so a drive's windows are independent
        batches = (np.array_split(windows(motion, WINDOW), 1 + len(motion) // _BATCH) for motion in motions)
        return [np.vstack([model.update(memory, batch) for batch in drive]) for drive in batches]
    longest = max(map(len, motions))
    padded = np.array([np.pad(one, ((WINDOW, longest - len(one)), (0, 0)), constant_values=np.nan) for one in motions])
    every = np.stack([model.update(memory, padded[:, : WINDOW + end + 1]) for end in range(longest)], axis=1)
    return [row[: len(motion)] for row, motion in zip(every, motions, strict=True)]


def lead_time(chosen: Ints, crossing: int, side: int) -> float:
    """For how long before the centre crosses the line that lane change was the likeliest intention, unbroken."""
    before = chosen[max(crossing - round(EARLIEST / PERIOD), 0) : crossing][::-1]
    return float(np.cumprod(before == (CHANGE_LEFT if side > 0 else CHANGE_RIGHT)).sum() * PERIOD)


def _figures(parts: list[tuple[Floats, Ints]], names: tuple[str, ...]) -> dict[str, Any]:
    """Every class that occurs weighs the same. Calibration is the mean gap between confidence and accuracy."""
    probability, labels = map(np.concatenate, zip(*parts, strict=True))
    chosen, confidence = probability.argmax(axis=1), probability.max(axis=1)
    # Behaviour is scored under equal priors; intention has the data's own.
    weights = balancing(labels) if names == BEHAVIOURS else np.full(len(labels), 1 / len(labels))
    gaps = np.bincount(
        (confidence * (CALIBRATION_BINS - 1e-6)).astype(int), weights * ((chosen == labels) - confidence)
    )
    shares = {int(true): np.bincount(chosen[labels == true], minlength=len(names)) for true in np.unique(labels)}
    return {
        "balanced_accuracy": float(balancing(labels) @ (chosen == labels)),
        "calibration_error": float(np.abs(gaps).sum()),
        "confusion": {
            names[true]: dict(zip(names, (row / row.sum()).tolist(), strict=True)) for true, row in shares.items()
        },
    }
