"""Fitting the default behaviour model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax
from sklearn.linear_model import LogisticRegression

from handrail.behaviour.hmm import GaussianHmms
from handrail.behaviour.motion import DEVIATION, PERIOD, SIGNALS
from handrail.behaviour.trust import (
    CHANNELS,
    HISTORIES,
    OBSERVATIONS,
    STRIDE,
    WINDOW,
    TrustModel,
    observe,
    standardised,
)
from handrail.signals.arrays import Floats, Ints
from handrail.signals.behaviour import BEHAVIOURS
from handrail.training.hmms import complete_runs, fit_hmm, variances
from handrail.training.trip import Trip, windows

STATES = 7  # in each HMM
TEMPERING = 0.4
FLEXIBILITY = 2.0  # the inverse of the fusion weights' ridge penalty
HMM_SAMPLES = 8_000  # observations that Baum-Welch is given, about
PIECE = 40  # observations in each of its sequences
LANE_DROPOUT = 0.1  # share of examples shown without the lane, so that the other features can stand alone
FOLDS = 5


def fit_trust(trips: list[Trip]) -> TrustModel:
    model = _fit_hmms(trips)
    return replace(model, weights=np.stack([_fit_fusion(model, trips, history) for history in HISTORIES], axis=2))


def stretches(trips: list[Trip], seconds: float, spacing: float) -> tuple[Floats, Ints]:
    """Pieces of the trips (n, samples, signals) that start `spacing` seconds apart, and the trip of each."""
    length, step = round(seconds / PERIOD), round(spacing / PERIOD)
    starts = [(index, at) for index, trip in enumerate(trips) for at in range(0, len(trip.motion) - length + 1, step)]
    pieces = np.array([trips[index].motion[at : at + length] for index, at in starts])
    return pieces.reshape(-1, length, len(SIGNALS)), np.array([index for index, _ in starts], int)


def as_driven(pieces: Floats) -> Iterator[Floats]:
    """The history that the stage would hold at each of its updates."""
    return (pieces[:, :end] for end in range(WINDOW, pieces.shape[1] + 1, STRIDE))


def balancing(labels: Ints) -> Floats:
    """Sample weights that add up to 1, and give each class that occurs the same share."""
    weights = 1.0 / np.bincount(labels)[labels]
    return weights / weights.sum()


def _fit_hmms(trips: list[Trip]) -> TrustModel:
    """The model, with weights that are still zero."""
    series = [observe(windows(trip.motion, WINDOW)[::STRIDE]) for trip in trips]
    every = np.ma.masked_invalid(np.hstack(series))
    centre, scale = every.mean(axis=1).filled(0.0)[:, None], np.maximum(every.std(axis=1).filled(1.0), 1e-3)[:, None]
    series = [standardised(one, centre, scale) for one in series]
    skip = PIECE * max(every.shape[1] // HMM_SAMPLES, 1)
    parts = []
    for channel in range(CHANNELS):
        pieces = complete_runs(
            [one[channel, at : at + PIECE, None] for one in series for at in range(0, one.shape[1], skip)]
        )
        if sum(map(len, pieces)) < 4 * STATES:  # a feature that the logs lack; its weights will be zero
            pieces = [np.linspace(-1, 1, 4 * STATES)[:, None]]
        hmm = fit_hmm(pieces, STATES)
        parts.append((hmm.get_stationary_distribution(), hmm.transmat_, hmm.means_, variances(hmm)))
    start, transition, mean, variance = map(np.array, zip(*parts, strict=True))
    weights = np.zeros((CHANNELS, STATES, len(HISTORIES), len(BEHAVIOURS)))
    return TrustModel(GaussianHmms(start, transition, mean, variance, np.array(TEMPERING)), centre, scale, weights)


def _fit_fusion(model: TrustModel, trips: list[Trip], history: float) -> Floats:
    """Weights (channels, states, behaviours) for one length of history."""
    pieces, source = stretches(trips, history, 2.0 + history / 4)
    memory = np.tile(model.fresh, (len(pieces), 1, 1))
    for window in as_driven(pieces):
        model.remember(memory, window)
    count, _, ratios = model.parts(memory)
    seen = count > 0
    lane = slice(DEVIATION * len(OBSERVATIONS), (DEVIATION + 1) * len(OBSERVATIONS))
    seen[lane] &= np.random.default_rng(0).random((len(pieces), 1)) > LANE_DROPOUT
    labels = np.array([trip.behaviour for trip in trips])[source]
    drivers = np.unique([trip.driver for trip in trips], return_inverse=True)[1][source]
    # Centring makes zero the vote of an average driver, which is what a missing feature casts.
    share = seen * balancing(labels)[:, None]
    usual = (ratios * share).sum(axis=1, keepdims=True) / (share.sum(axis=1, keepdims=True) + 1e-12)
    examples = np.hstack(list(np.concatenate([ratios - usual, np.ones_like(count)], axis=2) * seen)).astype(np.float32)
    weights = _regress(examples, labels) * _confidence(examples, labels, drivers)
    weights, bias = np.split(weights.reshape(CHANNELS, STATES + 1, -1), [STATES], axis=1)
    return weights + bias - usual @ weights  # the ratios add up to 1, so the constants can ride on them


def _regress(examples: np.ndarray, labels: Ints) -> Floats:
    regression = LogisticRegression(C=FLEXIBILITY, fit_intercept=False, class_weight="balanced", tol=1e-3, max_iter=500)
    return regression.fit(examples, labels).coef_.T.astype(float)


def _confidence(examples: np.ndarray, labels: Ints, drivers: Ints) -> float:
    """The factor on the log odds that calibrates them for drivers who were not in the fit."""
    # Without a second driver of each kind, a later part of the same trips has to stand in.
    for folds in (drivers % FOLDS, _thirds(labels)):
        if all(len(set(labels[folds != fold])) == len(BEHAVIOURS) for fold in set(folds)):
            break
    odds = np.zeros((len(labels), len(BEHAVIOURS)))
    for fold in set(folds):
        held = folds == fold
        odds[held] = examples[held] @ _regress(examples[~held], labels[~held])
    weights, rows = balancing(labels), np.arange(len(labels))
    loss = lambda factor: -weights @ log_softmax(factor * odds, axis=1)[rows, labels]  # noqa: E731
    return float(minimize_scalar(loss, bounds=(0.0, 1.5)).x)


def _thirds(labels: Ints) -> Ints:
    folds = np.zeros(len(labels), int)
    for label in set(labels):
        count = int((labels == label).sum())
        folds[labels == label] = 3 * np.arange(count) // count
    return folds
