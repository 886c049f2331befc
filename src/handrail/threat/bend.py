"""Whether the tyres can take the bend ahead."""

import math

from handrail.models.kernel import Floats1, kernel
from handrail.models.road_frame import HERE
from handrail.signals.scene import STATION_STEP

SKID_SIGMA = 0.04  # of the friction limit, round the cornering from which a driver loses the car


@kernel
def hardest_cornering(curvature: Floats1, speed: float, deceleration: float, delay: float, within: float) -> float:
    """Over the next `within` metres, m/s2, if the car slows at this rate from `delay` seconds on."""
    hardest = 0.0
    for index in range(HERE, min(HERE + math.ceil(within / STATION_STEP) + 1, len(curvature))):
        braked = max((index - HERE) * STATION_STEP - speed * delay, 0.0)
        hardest = max(hardest, abs(curvature[index]) * (speed**2 - 2 * deceleration * braked))
    return hardest
