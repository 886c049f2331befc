"""The default recipe for intention: one HMM whose hidden states are the phases of the five manoeuvres."""

import math
from dataclasses import dataclass

import numpy as np

from handrail.behaviour.hmm import GaussianHmms
from handrail.behaviour.motion import DEVIATION, LATERAL_SPEED, TURN_RATE
from handrail.behaviour.stored import array
from handrail.errors import InputError
from handrail.models.kernel import Floats3, kernel
from handrail.signals.arrays import Floats
from handrail.signals.behaviour import INTENTIONS

WINDOW = 6  # samples over which the turn rate is averaged: from a tracker, a single one is mostly noise
OBSERVED = DEVIATION, LATERAL_SPEED, TURN_RATE
_SCALE = np.array([1.0, 0.4, 0.06])  # m, m/s and rad/s at which each turns from linear to logarithmic


@kernel
def observe(window: Floats3) -> Floats:
    """From the last samples (n, at least WINDOW, signals) to (n, observations)."""
    values = np.empty((len(window), len(OBSERVED)))
    for row in range(len(window)):
        for column, signal in enumerate(OBSERVED):
            value = window[row, -WINDOW:, signal].mean() if signal == TURN_RATE else window[row, -1, signal]
            values[row, column] = math.asinh(value / _SCALE[column])
    return values


@dataclass(frozen=True, eq=False)
class IntentionModel:
    hmm: GaussianHmms
    manoeuvre: Floats = array("states", len(INTENTIONS), low=0, high=1)  # a 1 marks the one that a state is part of

    def __post_init__(self) -> None:
        if self.hmm.mean.shape != (1, len(self.manoeuvre), len(OBSERVED)):
            raise InputError("the intention HMM does not fit its manoeuvres")

    @property
    def fresh(self) -> Floats:
        """The memory of a new track: its belief over the states."""
        return self.hmm.start[0]

    @property
    def prior(self) -> Floats:
        return self.fresh @ self.manoeuvre

    def update(self, memory: Floats, window: Floats) -> Floats:
        """Call it for every sample, which is the last in `window` (n, samples, signals). Returns (n, intentions)."""
        memory[:] = self.hmm.forward(memory[None], observe(window)[None])[0]
        return memory @ self.manoeuvre
