"""The default recipe for normal, aggressive or drowsy: HMMs for each feature, with a minute of memory.

Every half second, each feature's last second gives four observations: level, spread, jerk and trend. Each has an
HMM, whose hidden states are grades of it, from "steady" to "weaving" for example. The trust ratios, Khattar (3.2),
are the shares of time spent in each state. They are fused as in (3.3) to (3.5), but as log odds and with weights
that depend on how long the feature has been seen, so that the result is a calibrated probability.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from handrail.behaviour.hmm import GaussianHmms
from handrail.behaviour.motion import DEVIATION, FEATURES, LATERAL_SPEED, PERIOD, SPEED
from handrail.behaviour.stored import array
from handrail.errors import InputError
from handrail.models.kernel import Floats3, Floats4, Written3, kernel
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
_LEVEL = np.array([0.3, 0.2, 0.4, 100.0])
_TREND = np.array([0.1, 0.1, 0.05, 0.2])
_RESOLUTION = np.array([0.01, 0.01, 0.003, 0.01])
_TIMES = (np.arange(WINDOW) - 0.5 * (WINDOW - 1)) * PERIOD
_SLOPE = _TIMES / (_TIMES @ _TIMES)


@kernel
def observe(window: Floats3) -> Floats:
    """From the last samples (n, at least WINDOW, signals) to (channels, n), NaN where incomplete."""
    observation, values = np.empty((CHANNELS, len(window))), np.empty(WINDOW)
    for row in range(len(window)):
        for feature in range(SPEED + 1):
            level = mean = moved = square = jerk = trend = 0.0
            for at in range(WINDOW):
                # Weaving comes from lateral speed, because the deviation jumps when a line is crossed.
                moved += window[row, at - WINDOW, LATERAL_SPEED] * PERIOD
                sample = window[row, at - WINDOW, feature]
                values[at] = moved if feature == DEVIATION else sample
                level, mean = level + sample / WINDOW, mean + values[at] / WINDOW
            for at in range(WINDOW):
                square, trend = square + (values[at] - mean) ** 2, trend + (values[at] - mean) * _SLOPE[at]
                jerk += abs(values[at] - values[max(at - 1, 0)])
            first = feature * len(OBSERVATIONS)
            observation[first, row] = math.asinh(level / _LEVEL[feature])
            observation[first + 1, row] = math.log(math.sqrt(square / WINDOW) + _RESOLUTION[feature])
            observation[first + 2, row] = math.log(jerk / WINDOW + _RESOLUTION[feature] / 3)
            observation[first + 3, row] = math.asinh(trend / _TREND[feature])
    return observation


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
        return _fused(memory, self.weights)

    def remember(self, memory: Floats, window: Floats) -> None:
        """Add the newest observations to `memory` (n, *fresh.shape), in place."""
        observation = standardised(observe(window), self.centre, self.scale)[..., None]
        _take(memory, observation, self.hmms.forward(self.parts(memory)[1], observation))

    def parts(self, memory: Floats) -> tuple[Floats, Floats, Floats]:
        """Views of the count, the belief and the trust ratios, each (channels, n, ...)."""
        states, rows = self.weights.shape[1], memory.transpose(1, 0, 2)
        return rows[..., :1], rows[..., 1 : 1 + states], rows[..., 1 + states :]


def standardised(observation: Floats, centre: Floats, scale: Floats) -> Floats:
    return np.minimum(np.maximum((observation - centre) / scale, -FURTHEST), FURTHEST)


@kernel
def _take(memory: Written3, observation: Floats3, belief: Floats3) -> None:
    channels, rows, states = belief.shape
    for row in range(rows):
        for channel in range(channels):
            kept, seen = memory[row, channel], not math.isnan(observation[channel, row, 0])
            # A feature that has gone missing fades out of the fusion as fast as it came in.
            kept[0] = min(max(kept[0] + 2.0 * seen - 1.0, 0.0), COUNTS[-1])
            for state in range(states):
                kept[1 + state] = belief[channel, row, state]
                kept[1 + states + state] += (kept[1 + state] - kept[1 + states + state]) * seen / max(kept[0], 1.0)


@kernel
def _fused(memory: Floats3, weights: Floats4) -> Floats:
    channels, states, histories, behaviours = weights.shape
    result = np.zeros((len(memory), behaviours))
    for row in range(len(memory)):
        odds = result[row]
        for channel in range(channels):
            for history in range(histories):
                blend = _BLEND[int(memory[row, channel, 0]), history]
                for state in range(states * (blend > 0)):
                    share = blend * memory[row, channel, 1 + states + state]
                    for behaviour in range(behaviours):
                        odds[behaviour] += share * weights[channel, state, history, behaviour]
        most, total = odds.max(), 0.0
        for behaviour in range(behaviours):
            odds[behaviour] = math.exp(odds[behaviour] - most)
            total += odds[behaviour]
        for behaviour in range(behaviours):
            odds[behaviour] /= total
    return result
