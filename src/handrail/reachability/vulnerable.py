"""Pedestrians and cyclists: a constant velocity that wanders at random. The figures are assumed, not learned.

With white noise of density q as the acceleration, the position's variance is q·t³/3.
"""

import numpy as np

from handrail.behaviour.habits import KNOTS
from handrail.frame import Kind
from handrail.signals.arrays import Floats, Ints
from handrail.signals.scene import KINDS

# √q along and across the way, in m/s for each √s. A walker's pace changes by about 0.25 m/s in a second; a
# cyclist's by more, but a bicycle holds its line better.
WANDER = {Kind.PEDESTRIAN: (0.25, 0.2), Kind.BICYCLE: (0.35, 0.12)}
STANDING_WANDER = 0.03  # of a person who stands, either way
WALKING = 1.0  # m/s, from which the full wander applies

IS_VULNERABLE = np.array([kind in WANDER for kind in KINDS])
_WANDER = np.array([WANDER.get(kind, (0.0, 0.0)) for kind in KINDS])
_GROWTH = np.sqrt(KNOTS**3 / 3)
_PERSISTENCE = 1.0 - np.exp(-KNOTS)  # s for which a sideways speed lasts, for a cyclist who follows the road


def vulnerable_reach(kind: Ints, speed: Floats, sideways: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The mean distance covered and its standard deviation, then the same for the move to the left: (n, knots)."""
    wander = np.maximum(_WANDER[kind] * np.minimum(speed / WALKING, 1.0)[:, None], STANDING_WANDER)
    return speed[:, None] * KNOTS, wander[:, :1] * _GROWTH, sideways[:, None] * _PERSISTENCE, wander[:, 1:] * _GROWTH
