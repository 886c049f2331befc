"""The shape that stands for a distribution of which only an interval is kept: the logistic.

Traffic has heavier tails than a Gaussian, and this one's cumulative distribution is a single tanh.
"""

import math

import numpy as np

from handrail.signals.arrays import Floats


def deviations(probability: float) -> float:
    """Half the central interval that holds `probability`, in standard deviations."""
    return 2 * math.atanh(probability) * math.sqrt(3) / math.pi


def within(distance: Floats, reach: Floats, half: Floats, probability: float) -> Floats:
    """The probability of lying within `reach` of a point `distance` from the middle of the interval ±`half`."""
    steepness = math.atanh(probability) / half
    return 0.5 * (np.tanh((distance + reach) * steepness) - np.tanh((distance - reach) * steepness))
