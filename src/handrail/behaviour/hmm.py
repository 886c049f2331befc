"""Hidden Markov models, evaluated for many vehicles at once. hmmlearn fits them, and is the tests' reference."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from handrail.behaviour.stored import array
from handrail.models.kernel import Floats3, Written3, kernel
from handrail.signals.arrays import Floats, Ints

FLOOR = 1e-12  # keeps a belief alive after an observation that every reachable state calls impossible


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
    def _log_scale(self) -> Floats:
        return np.log(2 * np.pi * self.variance)

    def forward(self, belief: Floats, observation: Floats) -> Floats:
        """One step of the forward algorithm: belief (models, n, states), observation (models, n, observations).

        A NaN observation is left out of the likelihood.
        """
        posterior, fit = np.empty((2, *belief.shape))
        model = self.transition, self.mean, self.variance, self._log_scale, float(self.tempering)
        _forward(posterior, fit, belief, observation, *model)
        return posterior


@kernel
def _forward(
    posterior: Written3,
    fit: Written3,
    belief: Floats3,
    observation: Floats3,
    transition: Floats3,
    mean: Floats3,
    variance: Floats3,
    log_scale: Floats3,
    tempering: float,
) -> None:
    """`fit` is room for each state's log likelihood."""
    models, count, states = belief.shape
    for model in range(models):
        for row in range(count):
            best, total = -math.inf, 0.0
            for state in range(states):
                misfit = 0.0
                for part in range(observation.shape[2]):
                    apart = observation[model, row, part] - mean[model, state, part]
                    if not math.isnan(apart):
                        misfit += apart * apart / variance[model, state, part] + log_scale[model, state, part]
                fit[model, row, state] = -0.5 * tempering * misfit
                best = max(best, fit[model, row, state])
            for state in range(states):
                prior = FLOOR
                for before in range(states):
                    prior += belief[model, row, before] * transition[model, before, state]
                posterior[model, row, state] = prior * math.exp(fit[model, row, state] - best)
                total += posterior[model, row, state]
            for state in range(states):
                posterior[model, row, state] /= total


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
