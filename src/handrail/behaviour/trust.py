"""The default recipe for normal, aggressive or drowsy: HMMs for each feature, with a minute of memory.

Every half second, each feature's last second gives four observations: level, spread, jerk and trend. Each has an
HMM, whose hidden states are grades of it, from "steady" to "weaving" for example. The trust ratios, Khattar (3.2),
are the shares of time spent in each state. They are fused as in (3.3) to (3.5), but as log odds and with weights
that depend on how long the feature has been seen, so that the result is a calibrated probability.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from handrail.behaviour.hmm import GaussianHmms
from handrail.behaviour.motion import DEVIATION, FEATURES, LATERAL_SPEED, PERIOD, SPEED
from handrail.behaviour.stored import array
from handrail.errors import InputError
from handrail.signals.arrays import Floats
from handrail.signals.behaviour import BEHAVIOURS

WINDOW = 10  # samples in an observation
STRIDE = 5  # samples between observations
OBSERVATIONS = ("level", "spread", "jerk", "trend")
CHANNELS = len(FEATURES) * len(OBSERVATIONS)  # one HMM each, feature by feature
HISTORIES = np.array([2.0, 5.0, 10.0, 25.0, 60.0])  # s for which weights are fitted; the last is also the memory
COUNTS = np.concatenate([[0.0], (HISTORIES / PERIOD - WINDOW) // STRIDE + 1])  # observations in each, after none
# For each count of observations, the share of each history's weights. With none, a channel has no vote.
_BLEND = np.array([np.interp(np.arange(COUNTS[-1] + 1), COUNTS, one) for one in np.eye(len(COUNTS))[1:]]).T
FURTHEST = 3.0  # standard deviations; driving unlike any in the training data counts as its nearest example

# For each feature, in its own unit: where the level and the trend turn from linear to logarithmic, and the
# resolution below which a spread means nothing.
_LEVEL = np.array([0.3, 0.2, 0.4, 100.0])[:, None]
_TREND = np.array([0.1, 0.1, 0.05, 0.2])[:, None]
_RESOLUTION = np.array([0.01, 0.01, 0.003, 0.01])[:, None]
_TIMES = (np.arange(WINDOW) - 0.5 * (WINDOW - 1)) * PERIOD
_SLOPE = _TIMES / (_TIMES @ _TIMES)


def observe(window: Floats) -> Floats:
    """From the last samples (n, at least WINDOW, signals) to (channels, n), NaN where incomplete."""
    signals = window[:, -WINDOW:].transpose(2, 0, 1)
    values = signals[: SPEED + 1].copy()
    level = values.sum(axis=2) / WINDOW
    # Weaving comes from lateral speed, because the deviation jumps when a line is crossed.
    values[DEVIATION] = signals[LATERAL_SPEED].cumsum(axis=1) * PERIOD
    values -= values.sum(axis=2, keepdims=True) / WINDOW
    observation = np.empty((len(FEATURES), len(OBSERVATIONS), len(window)))
    observation[:, 0] = np.arcsinh(level / _LEVEL)
    observation[:, 1] = np.log(np.sqrt((values * values).sum(axis=2) / WINDOW) + _RESOLUTION)
    observation[:, 2] = np.log(np.abs(values[..., 1:] - values[..., :-1]).sum(axis=2) / WINDOW + _RESOLUTION / 3)
    observation[:, 3] = np.arcsinh(values @ _SLOPE / _TREND)
    return observation.reshape(CHANNELS, -1)


@dataclass(frozen=True, eq=False)
class TrustModel:
    """A vehicle's memory has one row for each channel: its count of observations, belief and trust ratios."""

    hmms: GaussianHmms
    centre: Floats = array(CHANNELS, 1)
    scale: Floats = array(CHANNELS, 1, low=1e-6)
    weights: Floats = array(CHANNELS, "states", len(HISTORIES), len(BEHAVIOURS))

    def __post_init__(self) -> None:
        if self.hmms.mean.shape != (*self.weights.shape[:2], 1):
            raise InputError("the fusion weights do not fit the behaviour HMMs")

    @cached_property
    def fresh(self) -> Floats:
        """The memory of a new track."""
        return np.hstack([np.zeros((CHANNELS, 1)), self.hmms.start, np.zeros_like(self.hmms.start)])

    def update(self, memory: Floats, window: Floats) -> Floats:
        """Call it every `STRIDE` samples. Returns (n, behaviours): the probabilities, were all equally common."""
        self.remember(memory, window)
        count, _, ratios = self.parts(memory)
        votes = ratios @ self.weights.reshape(*self.weights.shape[:2], -1)
        blend = _BLEND[count[..., 0].astype(int)]
        odds = np.einsum("cnh,cnhb->nb", blend, votes.reshape(*blend.shape, len(BEHAVIOURS)))
        odds = np.exp(odds - odds.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)

    def remember(self, memory: Floats, window: Floats) -> None:
        """Add the newest observations to `memory` (n, *fresh.shape), in place."""
        count, belief, ratios = self.parts(memory)
        observation = standardised(observe(window), self.centre, self.scale)[..., None]
        seen = observation == observation
        belief[:] = self.hmms.forward(belief, observation)
        # A feature that has gone missing fades out of the fusion as fast as it came in.
        count[:] = np.minimum(np.maximum(count + 2.0 * seen - 1.0, 0.0), COUNTS[-1])
        ratios += (belief - ratios) * (seen / np.maximum(count, 1.0))

    def parts(self, memory: Floats) -> tuple[Floats, Floats, Floats]:
        """Views of the count, the belief and the trust ratios, each (channels, n, ...)."""
        states, rows = self.weights.shape[1], memory.transpose(1, 0, 2)
        return rows[..., :1], rows[..., 1 : 1 + states], rows[..., 1 + states :]


def standardised(observation: Floats, centre: Floats, scale: Floats) -> Floats:
    return np.minimum(np.maximum((observation - centre) / scale, -FURTHEST), FURTHEST)
