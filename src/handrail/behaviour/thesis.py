"""The thesis's own recipe, as a baseline: quantised samples, a 2 s window, Viterbi and a vote."""

from dataclasses import dataclass

import numpy as np

from handrail.behaviour.hmm import viterbi
from handrail.behaviour.motion import FEATURES
from handrail.behaviour.stored import array
from handrail.signals.arrays import Floats, Ints

WINDOW = 20  # samples
SYMBOLS = 24


def quantised(motion: Floats, edges: Floats) -> Ints:
    """Each feature's symbol, (..., features); `SYMBOLS` where it is missing."""
    values = motion[..., : len(FEATURES)]
    return np.where(np.isnan(values), SYMBOLS, (values[..., None] > edges).sum(axis=-1))


@dataclass(frozen=True, eq=False)
class ThesisModel:
    """One HMM for each feature, whose hidden states are the classes: behaviours, or intentions."""

    edges: Floats = array(len(FEATURES), SYMBOLS - 1)
    transition: Floats = array("classes", "classes", low=1e-30, high=1)
    emission: Floats = array(len(FEATURES), SYMBOLS, "classes", low=1e-30, high=1)
    weights: Floats = array(len(FEATURES), "classes", low=0, high=1)  # measured accuracy, as in Table 3.1
    prior: Floats = array("classes", low=0, high=1)

    @property
    def fresh(self) -> Floats:
        """It remembers nothing but the window."""
        return np.zeros(0)

    def trust_ratios(self, window: Floats) -> Floats:
        """(3.2), as (n, features, classes). Samples that are missing count for no class."""
        symbols = quantised(window[:, -WINDOW:], self.edges).transpose(0, 2, 1)
        log_emission = np.pad(np.log(self.emission), ((0, 0), (0, 1), (0, 0)))
        states = viterbi(np.log(self.transition), log_emission[np.arange(len(FEATURES))[:, None], symbols])
        return ((states[..., None] == np.arange(len(self.prior))) & (symbols[..., None] < SYMBOLS)).mean(axis=2)

    def update(self, memory: Floats, window: Floats) -> Floats:
        """The online trust ratios (3.3) to (3.5), scaled to add up to 1: (n, classes)."""
        ratios = self.trust_ratios(window)
        weights = self.weights * ratios.any(axis=2, keepdims=True)
        fused = (weights * ratios).sum(axis=1) / (weights.sum(axis=1) + 1e-9) + 1e-6 * self.prior
        return fused / fused.sum(axis=1, keepdims=True)
