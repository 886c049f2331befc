"""How unsteadily a vehicle has been moving over the last seconds, whether from traffic, its driver or its tracker."""

import math

import numpy as np

from handrail.behaviour.motion import LATERAL_SPEED, PERIOD, SPEED
from handrail.models.kernel import Floats3, Written2, kernel
from handrail.models.scalar import clamp

PRIOR_UNREST = np.array([0.5, 0.15])  # m/s2 and m/s: a new track has yet to show that it is steady
PRIOR_SAMPLES = np.array([8.0, 4.0])  # what the prior weighs
MEMORY = np.array([80.0, 40.0])  # samples
LAG = 7  # samples; over a shorter time, a change of acceleration is mostly the tracker's noise
LARGEST = np.array([1.5, 0.8])  # so that one emergency stop or lane change does not make a vehicle restless


@kernel
def update_unrest(unrest: Written2, samples: Written2, window: Floats3) -> None:
    """Keep the mean size of the acceleration that failed to last, and of the lateral speed: (n, 2), in place."""
    for row in range(len(window)):
        first, middle, last = window[row, -1 - 2 * LAG, SPEED], window[row, -1 - LAG, SPEED], window[row, -1, SPEED]
        # The onset of braking does not count, so it is no reason to doubt that braking.
        failed = (abs(middle - first) - np.sign(middle - first) * (last - middle)) / (LAG * PERIOD)
        for part, value in ((0, failed), (1, abs(window[row, -1, LATERAL_SPEED]))):
            if not math.isnan(value):
                samples[row, part] = min(samples[row, part] + 1, MEMORY[part])
                unrest[row, part] += (clamp(value, 0.0, LARGEST[part]) - unrest[row, part]) / samples[row, part]
