"""Hidden Markov models, evaluated for many vehicles at once. hmmlearn fits them, and is the tests' reference."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from handrail.behaviour.stored import array
from handrail.signals.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class GaussianHmms:
    """Several HMMs of one size, with diagonal Gaussian emissions."""

    start: Floats = array("models", "states", low=0, high=1)
    transition: Floats = array("models", "states", "states", low=0, high=1)
    mean: Floats = array("models", "states", "observations")
    variance: Floats = array("models", "states", "observations", low=1e-6)
    # Each likelihood is raised to this power: successive observations overlap, so they are not independent.
    tempering: Floats = array(low=0, high=1)

    @cached_property
    def _quadratic(self) -> Floats:
        """The log density as a linear function of x², x and "x is present"."""
        precision = 1.0 / self.variance
        constant = self.mean**2 * precision + np.log(2 * np.pi * self.variance)
        terms = np.concatenate([-0.5 * precision, self.mean * precision, -0.5 * constant], axis=2)
        return np.ascontiguousarray(self.tempering * terms.transpose(0, 2, 1))

    def forward(self, belief: Floats, observation: Floats) -> Floats:
        """One step of the forward algorithm: belief (models, n, states), observation (models, n, observations).

        A NaN observation is left out of the likelihood.
        """
        present = observation == observation
        value = np.where(present, observation, 0.0)
        fit = np.concatenate([value * value, value, present], axis=2) @ self._quadratic
        # The floor keeps a belief alive after an observation that every reachable state calls impossible.
        posterior = (belief @ self.transition + 1e-12) * np.exp(fit - fit.max(axis=2, keepdims=True))
        return posterior / posterior.sum(axis=2, keepdims=True)


def viterbi(log_transition: Floats, log_emission: Floats) -> Ints:
    """Khattar (3.1): the likeliest states (..., steps), from a uniform start and emissions (..., steps, states)."""
    best, origins = log_emission[..., 0, :], []
    for step in range(1, log_emission.shape[-2]):
        paths = best[..., :, None] + log_transition
        origins.append(paths.argmax(axis=-2))
        best = paths.max(axis=-2) + log_emission[..., step, :]
    states = [best.argmax(axis=-1, keepdims=True)]
    for origin in reversed(origins):
        states.append(np.take_along_axis(origin, states[-1], axis=-1))
    return np.concatenate(states[::-1], axis=-1)
