"""The behaviour stage's result."""

from dataclasses import dataclass

import numpy as np

from handrail.signals.arrays import Floats, Ints, floats, ints

BEHAVIOURS = ("normal", "aggressive", "drowsy")
INTENTIONS = ("straight", "change_left", "change_right", "turn_left", "turn_right")


@dataclass(slots=True)
class BehaviourEstimate:
    """One row for each tracked vehicle. A track without a row takes the prior."""

    time: float = 0.0
    id: Ints = ints()
    trust: Floats = floats(len(BEHAVIOURS))  # probabilities
    intention: Floats = floats(len(INTENTIONS))  # probabilities
    unrest: Floats = floats(2)  # how unsteadily it moves: m/s2 along its path, m/s across; 0 until it has moved
    own_drowsy: float = 0.0  # probability that our own driver is drowsy


def estimate_of(behaviour: BehaviourEstimate, track: int, prior: Floats) -> Floats:
    """The trusts, the intentions and the unrest of the track with this id, side by side; or else the `prior`."""
    for row in range(len(behaviour.id)):
        if behaviour.id[row] == track:
            return np.concatenate((behaviour.trust[row], behaviour.intention[row], behaviour.unrest[row]))
    return prior.copy()
