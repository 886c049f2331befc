"""Fitting the default intention model: an HMM for each manoeuvre, then the transitions between them."""

import numpy as np

from handrail.behaviour.hmm import GaussianHmms
from handrail.behaviour.intention import OBSERVED, WINDOW, IntentionModel, observe
from handrail.behaviour.motion import MIRROR
from handrail.signals.arrays import Floats
from handrail.signals.behaviour import INTENTIONS
from handrail.training.hmms import complete_runs, fit_hmm, variances
from handrail.training.trip import CHANGE_LEFT, MIRRORED_INTENTION, STRAIGHT, TURN_LEFT, Trip, runs, windows

PHASES = {STRAIGHT: 4, CHANGE_LEFT: 4, TURN_LEFT: 1}  # hidden states; each has a mirror image
TEMPERING = 0.25
MAX_SAMPLES = 40_000  # for each manoeuvre's Baum-Welch
MIN_SAMPLES = 40  # with fewer in the data, a lane change is never predicted and a turn is assumed
ASSUMED_TURNS = np.array([1.7, 2.9])  # observed turn rates: 0.16 and 0.54 rad/s
DWELL = 3.0  # transitions from each state to itself, so that one which the data never visits still lasts
LANELESS = (1.0, 1.5), (2.0, 2.0)  # mean and variance of a left turn's lateral observations, which no lane log has


def fit_intention(trips: list[Trip]) -> IntentionModel:
    """Left and right are taken to be mirror images, so every example serves both."""
    trips = trips + [trip.mirrored() for trip in trips]
    series, labels = [observe(windows(trip.motion, WINDOW)) for trip in trips], [trip.intention for trip in trips]
    means, spreads, manoeuvres = [], [], []
    for intention in PHASES:
        pieces = [one[a:b] for one, label in zip(series, labels, strict=True) for a, b in runs(label == intention)]
        for mean, variance in _phases(pieces, intention):
            means += [mean, mean * MIRROR.take(OBSERVED)]
            spreads += [variance, variance]
            manoeuvres += [intention, MIRRORED_INTENTION[intention]]
    mean, variance, manoeuvre = np.array(means), np.array(spreads), np.array(manoeuvres)
    counts = np.full((len(mean), len(mean)), 0.01) + DWELL * np.eye(len(mean))
    for one, label in zip(series, labels, strict=True):
        misfit = np.nansum((one[:, None] - mean) ** 2 / variance + np.log(variance) * np.sign(1 + one[:, None] ** 2), 2)
        states = np.where(manoeuvre == label[:, None], misfit, np.inf).argmin(axis=1)
        np.add.at(counts, (states[:-1], states[1:]), 1.0)
    twin = np.arange(len(mean)) ^ 1
    counts += counts[twin][:, twin]
    start, transition = counts.sum(axis=1) / counts.sum(), counts / counts.sum(axis=1, keepdims=True)
    hmm = GaussianHmms(start[None], transition[None], mean[None], variance[None], np.array(TEMPERING))
    return IntentionModel(hmm, np.eye(len(INTENTIONS))[manoeuvre])


def _phases(pieces: list[Floats], intention: int) -> list[tuple[Floats, Floats]]:
    """The mean and variance of each hidden state of one manoeuvre."""
    if intention == TURN_LEFT:
        rates = np.concatenate([np.zeros(0), *(piece[:, -1] for piece in pieces)])
        rates = rates[np.isfinite(rates)]
        rates = rates if len(rates) >= MIN_SAMPLES else ASSUMED_TURNS
        return [(np.array([*LANELESS[0], rates.mean()]), np.array([*LANELESS[1], rates.var() + 0.01]))]
    pieces = complete_runs(pieces)
    samples = sum(map(len, pieces))
    if samples < MIN_SAMPLES:
        return [(np.zeros(len(OBSERVED)), np.ones(len(OBSERVED)))] if intention == STRAIGHT else []
    hmm = fit_hmm(pieces[:: 1 + min(samples // MAX_SAMPLES, len(pieces) // 10)], PHASES[intention])
    return list(zip(hmm.means_, variances(hmm), strict=True))
