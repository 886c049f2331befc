"""How unsteadily a vehicle has been moving over the last seconds, whether from traffic, its driver or its tracker."""

import numpy as np

from handrail.behaviour.motion import LATERAL_SPEED, PERIOD, SPEED
from handrail.signals.arrays import Floats

PRIOR_UNREST = np.array([0.5, 0.15])  # m/s2 and m/s: a new track has yet to show that it is steady
PRIOR_SAMPLES = np.array([8.0, 4.0])  # what the prior weighs
MEMORY = np.array([80.0, 40.0])  # samples
LAG = 7  # samples; over a shorter time, a change of acceleration is mostly the tracker's noise
LARGEST = np.array([1.5, 0.8])  # so that one emergency stop or lane change does not make a vehicle restless
_SIGNALS = [SPEED, LATERAL_SPEED]


def update_unrest(unrest: Floats, samples: Floats, window: Floats) -> None:
    """Keep the mean size of the acceleration that failed to last, and of the lateral speed: (n, 2), in place."""
    speed = window[:, :, SPEED]
    earlier, later = speed[:, -1 - LAG] - speed[:, -1 - 2 * LAG], speed[:, -1] - speed[:, -1 - LAG]
    value = np.abs(window[:, -1, _SIGNALS])
    # The onset of braking does not count, so it is no reason to doubt that braking.
    value[:, 0] = np.maximum(np.abs(earlier) - np.sign(earlier) * later, 0.0) / (LAG * PERIOD)
    seen = value == value
    np.minimum(samples + seen, MEMORY, out=samples)
    unrest += np.where(seen, np.minimum(value, LARGEST) - unrest, 0.0) / samples
