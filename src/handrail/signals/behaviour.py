"""The behaviour stage's result."""

from dataclasses import dataclass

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
