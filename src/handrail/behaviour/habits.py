"""How each kind of driver moves in each manoeuvre: what the reachable sets are made from."""

from dataclasses import dataclass

import numpy as np

from handrail.behaviour.stored import array
from handrail.signals.arrays import TIMES, Floats
from handrail.signals.behaviour import BEHAVIOURS

MANOEUVRES = ("straight", "change", "turn")  # the intentions, with left and right as mirror images
MANOEUVRE_OF = np.array([0, 1, 1, 2, 2])  # for each intention
CHAIN_STEP = 0.5  # s; over 0.1 s a chain would learn the sensor's noise, and forget the driver's input too soon
KNOTS = np.arange(0.0, TIMES[-1] + 0.1, CHAIN_STEP)  # s
INPUTS = 0.6 * np.sinh(np.linspace(-3.4, 3.4, 41))[:-4]  # m/s2, the chain's cells: -9 to 4.5, 0.1 apart near zero
START_INPUTS = np.array([0, 1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 24, 27, 30, 33, 36])  # the cells that are tabulated
START_SPEEDS = np.array([0.0, 0.5, 1, 2, 3, 4.5, 6, 8, 11, 15, 20, 27, 36, 50])  # m/s
LEVELS = 1 / (1 + np.exp(-np.array([-8.0, -6, -4.5, -3.5, -2.5, -1.25, 0, 1.25, 2.5, 3.5, 4.5, 6, 8])))  # of quantiles

COMMITTED = 0.4  # m/s sideways from which a lane change is expected to be carried through
SETTLED = 0.3  # m; a car this near a lane's centre is leaving that lane, not arriving in it


@dataclass(frozen=True, eq=False)
class Habits:
    # Π of Khattar (3.15): from each input cell to the next.
    chains: Floats = array(len(MANOEUVRES), len(BEHAVIOURS), len(INPUTS), len(INPUTS), low=0, high=1)
    # Quantiles of the distance covered, by the Markov chain (3.18), less that at constant speed.
    travel: Floats = array(
        len(MANOEUVRES), len(START_SPEEDS), len(START_INPUTS), len(BEHAVIOURS), len(KNOTS), len(LEVELS)
    )
    # For holding and for changing lane: the sideways move for a unit of each of `lateral_terms`, and the
    # quantiles of the lane deviation about it.
    drift: Floats = array(2, len(BEHAVIOURS), 2, len(KNOTS))
    deviation: Floats = array(2, len(BEHAVIOURS), len(KNOTS), len(LEVELS))


def lateral_terms(deviation: Floats, speed: Floats, width: float | Floats) -> tuple[Floats, Floats]:
    """For a lane change to the left, given the deviation and the lateral speed: that speed, and the way to go."""
    to_go = np.where(deviation < -SETTLED, 0.0, width) - deviation
    return speed, to_go * np.minimum(np.maximum(speed / COMMITTED, 0.0), 1.0)
