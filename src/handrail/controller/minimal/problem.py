"""One instance of Gray's optimisation problem (13), whichever solver takes it."""

from dataclasses import dataclass

import numpy as np

from handrail.signals.arrays import Floats

INPUT_WEIGHTS = np.array([1.0, 10.0])  # R of Table II, with the brake force divided by m·g
SLACK_WEIGHT = 1e4  # ρ of Table II
SLACK_CURVATURE = 1e3  # a square term beside ρ·ε, which makes the problem strictly convex


@dataclass(slots=True)
class Problem:
    """See `model` for the order of states, inputs, outputs, disturbances and parameters."""

    state: Floats  # (STATES,), (13j)
    disturbances: Floats  # (steps, DISTURBANCES)
    parameters: Floats  # (PARAMETERS,)
    output_lower: Floats  # (steps, OUTPUTS), soft, (13c)
    output_upper: Floats
    input_lower: Floats  # (steps, INPUTS), (13f); the first row also holds the change from the last command, (13i)
    input_upper: Floats
    max_change: Floats  # (INPUTS,) in a step, (13g)
