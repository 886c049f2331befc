"""Stochastic reachable sets."""

from dataclasses import dataclass

from handrail.signals.arrays import STEPS, Floats, Ints, floats, ints


@dataclass(slots=True)
class Occupancy:
    """For each object and step, a box in the car's present frame that holds its centre with `probability`."""

    probability: float = 0.9
    id: Ints = ints()
    x: Floats = floats(STEPS)
    y: Floats = floats(STEPS)
    yaw: Floats = floats(STEPS)
    half_along: Floats = floats(STEPS)  # m; add half the object's length for the space that it may take
    half_across: Floats = floats(STEPS)
    current_threat: Floats = floats()  # Khattar's Current Threat
    predicted_threat: Floats = floats()  # Khattar's Short Term Prediction Threat
