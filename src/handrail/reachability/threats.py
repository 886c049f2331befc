"""Current Threat and Short Term Prediction Threat, Khattar (3.24) and (3.25)."""

import math

import numpy as np

from handrail.config import Config
from handrail.reachability.spread import within
from handrail.signals.arrays import TIMES, Floats, Vectors
from handrail.signals.occupancy import Occupancy
from handrail.signals.threat import Paths

DISCOUNT = 0.7  # γ, for each second: at the thesis's 0.1 s, nothing beyond its 1 s horizon would count
NEGLIGIBLE = 0.05  # the thesis's p_th: a step with less does not count as positive
_WEIGHTS = DISCOUNT**TIMES


def separation(
    config: Config, sets: Occupancy, length: Floats, width: Floats, place: Vectors, yaw: Floats, standoff: float = 0.0
) -> tuple[Vectors, Floats, Floats]:
    """Our car's centre in each set's own axes, and the distances along and across within which the bodies touch.

    Our body has the safety margin all round, and `standoff` more in front.
    """
    vehicle, margin = config.vehicle, config.stochastic.margin
    ahead = 0.5 * (vehicle.cg_to_front_bumper + standoff - vehicle.cg_to_rear_bumper)
    ours, to_box = np.exp(1j * yaw), np.exp(-1j * sets.yaw)
    askew = ours * to_box
    cos, sin = np.abs(askew.real), np.abs(askew.imag)
    half_length, half_width = 0.5 * (vehicle.length + standoff) + margin, 0.5 * vehicle.width + margin
    return (
        (place + ahead * ours - sets.x - 1j * sets.y) * to_box,
        0.5 * length[:, None] + half_length * cos + half_width * sin,
        0.5 * width[:, None] + half_length * sin + half_width * cos,
    )


def overlap_probability(config: Config, sets: Occupancy, length: Floats, width: Floats, course: Paths) -> Floats:
    """For each object and step: that its body meets our car's, with the safety margin, on the likeliest course."""
    apart, along, across = separation(config, sets, length, width, course.x[0] + 1j * course.y[0], course.yaw[0])
    level = math.sqrt(sets.probability)
    return within(apart.real, along, sets.half_along, level) * within(apart.imag, across, sets.half_across, level)


def threats(overlap: Floats) -> tuple[Floats, Floats]:
    """From `overlap_probability`: the first step's, and the discounted mean over the steps that are positive."""
    positive = overlap > NEGLIGIBLE
    counted = overlap * positive
    return counted[:, 0], counted @ _WEIGHTS / np.maximum(positive.sum(axis=1), 1)
