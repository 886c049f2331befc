"""From labelled trips to a whole model."""

from dataclasses import replace

import numpy as np

from handrail.behaviour.habits import Habits
from handrail.behaviour.model import BehaviourModel
from handrail.behaviour.motion import PERIOD, SPEED
from handrail.behaviour.trust import HISTORIES
from handrail.errors import InputError
from handrail.signals.behaviour import BEHAVIOURS, INTENTIONS
from handrail.training.habits import fit_habits
from handrail.training.intention import fit_intention
from handrail.training.thesis import best_feature_only, fit_thesis
from handrail.training.trip import Trip, in_dense_traffic, with_tracker_noise
from handrail.training.trust import fit_trust

MIN_TRIP = 2 * HISTORIES[-1]  # s of motion in the longest trip of each behaviour


def lacking(trips: list[Trip]) -> list[str]:
    """The behaviours of which there is too little to train on."""
    enough = {trip.behaviour for trip in trips if np.isfinite(trip.motion[:, SPEED]).sum() * PERIOD >= MIN_TRIP}
    return [name for index, name in enumerate(BEHAVIOURS) if index not in enough]


def fit_model(trips: list[Trip], notice: str, habits: Habits | None = None) -> BehaviourModel:
    """The same trips give the same model. `habits`, if given, are kept instead of being fitted."""
    if missing := lacking(trips):
        raise InputError(f"training needs a trip of {MIN_TRIP:.0f} s or more of each behaviour; none is {missing[0]}")
    # One model serves our own car's sensors and a tracker's view of another car, so it is shown both.
    random = np.random.default_rng(0)
    tracked = [replace(trip, motion=with_tracker_noise(trip.motion, 1.0, random)) for trip in trips]
    motions = [trip.motion for trip in trips]
    return BehaviourModel(
        notice,
        fit_trust(trips + tracked),
        fit_intention(trips + [in_dense_traffic(trip, random) for trip in tracked]),
        fit_thesis(motions, [np.full(len(trip.motion), trip.behaviour) for trip in trips], len(BEHAVIOURS)),
        best_feature_only(fit_thesis(motions, [trip.intention for trip in trips], len(INTENTIONS))),
        habits or fit_habits(trips),
    )
