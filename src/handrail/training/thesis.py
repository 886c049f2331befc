"""Fitting the thesis's recipe: its states are labelled, so maximum likelihood is counting."""

from dataclasses import replace

import numpy as np

from handrail.behaviour.motion import FEATURES
from handrail.behaviour.thesis import SYMBOLS, WINDOW, ThesisModel, quantised
from handrail.signals.arrays import Floats, Ints


def fit_thesis(motions: list[Floats], labels: list[Ints], classes: int) -> ThesisModel:
    """From each trip's signals, and a label for each of its samples."""
    motion, label = np.concatenate(motions), np.concatenate(labels)
    edges = np.zeros((len(FEATURES), SYMBOLS - 1))
    for feature, values in enumerate(motion.T[: len(FEATURES)]):
        if np.isfinite(values).any():
            low, high = np.nanquantile(values, [0.005, 0.995])
            edges[feature] = np.linspace(low, high, SYMBOLS - 1)
    emission, transition = np.ones((len(FEATURES), SYMBOLS + 1, classes)), np.full((classes, classes), 0.1)
    np.add.at(emission, (np.arange(len(FEATURES)), quantised(motion, edges), label[:, None]), 1.0)
    np.add.at(transition, (label[:-1], label[1:]), 1.0)
    emission = emission[:, :SYMBOLS] / emission[:, :SYMBOLS].sum(axis=1, keepdims=True)
    prior = transition.sum(axis=1) / transition.sum()
    model = ThesisModel(edges, transition / transition.sum(axis=1, keepdims=True), emission, np.ones(0), prior)
    whole = len(label) // WINDOW * WINDOW
    ratios = model.trust_ratios(motion[:whole].reshape(-1, WINDOW, motion.shape[1]))
    truth = np.eye(classes)[label[WINDOW - 1 : whole : WINDOW]]
    return replace(model, weights=np.einsum("nfc,nc->fc", ratios, truth) / np.maximum(truth.sum(axis=0), 1.0))


def best_feature_only(model: ThesisModel) -> ThesisModel:
    """Section 3.3.4 takes intention from the one feature with the best mean accuracy."""
    best = np.arange(len(FEATURES)) == model.weights.mean(axis=1).argmax()
    return replace(model, weights=model.weights * best[:, None])
