"""Baum-Welch, by hmmlearn."""

import logging
import warnings

import numpy as np
from hmmlearn.hmm import GaussianHMM

from handrail.signals.arrays import Floats
from handrail.training.trip import runs

ITERATIONS = 5  # more sharpen the states, and score no better on an unseen driver
MIN_VARIANCE = 0.01


def complete_runs(series: list[Floats]) -> list[Floats]:
    """The stretches of some series in which no observation is missing."""
    return [one[start:end] for one in series for start, end in runs(np.isfinite(one.sum(axis=1))) if end - start > 1]


def fit_hmm(sequences: list[Floats], states: int) -> GaussianHMM:
    """A diagonal Gaussian HMM. The same sequences give the same model."""
    samples = np.concatenate(sequences)
    # The priors keep a state alive that no sample visits; the sticky start suits observations that overlap.
    hmm = GaussianHMM(
        states,
        "diag",
        n_iter=ITERATIONS,
        random_state=0,
        init_params="m",
        startprob_prior=2.0,
        transmat_prior=1.1,
        means_prior=samples.mean(axis=0),
        means_weight=0.01,
        covars_prior=0.1,
        covars_weight=2.0,
    )
    hmm.n_features = samples.shape[1]
    hmm.startprob_ = np.full(states, 1 / states)
    hmm.transmat_ = 0.5 * np.eye(states) + 0.5 / states
    hmm.covars_ = np.tile(samples.var(axis=0) / 4 + MIN_VARIANCE, (states, 1))
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)  # with priors, the likelihood alone need not rise
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Number of distinct clusters")  # a constant signal
        return hmm.fit(samples, [len(one) for one in sequences])


def variances(hmm: GaussianHMM) -> Floats:
    return np.maximum(np.diagonal(hmm.covars_, axis1=1, axis2=2), MIN_VARIANCE)
