"""The Markov chain over input, speed and position, Khattar (3.7) to (3.19). It runs when a model is trained.

The thesis pushes one start forward through a matrix over all joint states. Here the same chain runs backward:
step k gives the distribution of the distance covered in k steps, from every input and speed at once. Distance is
kept as the constant acceleration that would cover it, so its cells are millimetres wide at first and grow with t².
"""

from itertools import pairwise

import numpy as np

from handrail.behaviour.habits import CHAIN_STEP, INPUTS, KNOTS, LEVELS, START_INPUTS, START_SPEEDS
from handrail.signals.arrays import Floats, Ints

MAX_ACCELERATION = 9.0  # m/s2, a_max
SWITCHING_SPEED = 7.2  # m/s, v_sw of Table 5.1: above it the engine limits acceleration
PULLING_AWAY = 0.4  # m/s2; a vehicle that stands with less input than this stays, as in (3.7)

_SPEEDS = np.union1d(START_SPEEDS, np.round(60.0 * np.linspace(0, 1, 70) ** 2.5, 3))
_EDGES = 0.6 * np.sinh(np.linspace(-3.5, 2.9, 320))  # m/s2, of the distance cells


def advance(speed: Floats, command: Floats, duration: float) -> tuple[Floats, Floats]:
    """(3.7) with the input held: the distance covered and the speed reached."""
    acceleration = np.minimum(command, MAX_ACCELERATION * SWITCHING_SPEED / np.maximum(speed, SWITCHING_SPEED))
    acceleration = np.where((speed <= 0) & (command < PULLING_AWAY), 0.0, acceleration)
    moving = np.minimum(duration, np.where(acceleration < 0, speed / np.maximum(-acceleration, 1e-9), np.inf))
    reached = np.where(moving < duration, 0.0, speed + acceleration * duration)
    return 0.5 * (speed + reached) * moving, reached


def travel_quantiles(chain: Floats) -> Floats:
    """Distance beyond that at constant speed, (start speeds, start inputs, knots, levels), for one input chain."""
    speed = _SPEEDS[:, None] + 0.0 * INPUTS
    covered, reached = advance(speed, INPUTS[None], CHAIN_STEP)
    below, share = cell_and_share(_SPEEDS, reached)
    stopped = (reached <= 0)[..., None]
    starts = np.ix_(np.searchsorted(_SPEEDS, START_SPEEDS), START_INPUTS)
    inputs, quantiles = np.arange(len(INPUTS)), [np.zeros((len(START_SPEEDS), len(START_INPUTS), len(LEVELS)))]
    cumulative: np.ndarray = np.zeros((*speed.shape, len(_EDGES)))
    for before, now in pairwise(KNOTS):
        # The distance that the remaining steps may cover, if the total is to stay under each edge.
        allowed = 0.5 * now**2 * _EDGES + (speed * now - covered - reached * before)[..., None]
        if before == 0:
            cumulative = 1.0 * (allowed >= 0)
        else:
            after_input = chain @ cumulative
            rest = (
                after_input[below, inputs] * (1 - share[..., None]) + after_input[below + 1, inputs] * share[..., None]
            )
            cell, part = cell_and_share(_EDGES, allowed / (0.5 * before**2))
            low, high = (np.take_along_axis(rest, cell + side, axis=2) for side in (0, 1))
            cumulative = np.where(stopped, allowed >= 0, low + (high - low) * part)
        quantiles.append(0.5 * now**2 * _inverse(cumulative[starts]))
    return np.stack(quantiles, axis=2)


def cell_and_share(nodes: Floats, values: Floats) -> tuple[Ints, Floats]:
    """For linear interpolation: the node below each value, and how far on the value is. Held beyond both ends."""
    place = np.interp(values, nodes, np.arange(len(nodes)))
    below = np.minimum(place.astype(int), len(nodes) - 2)
    return below, place - below


def _inverse(cumulative: Floats) -> Floats:
    rising = cumulative + 1e-12 * np.arange(len(_EDGES))
    return np.apply_along_axis(lambda row: np.interp(LEVELS, row, _EDGES), -1, rising)
