"""The driver model's result."""

from dataclasses import dataclass, field

import numpy as np

from handrail.signals.arrays import TIMES, Floats

WHEEL_STEPS = 11  # predicted angles, the present included: 1 s on the predictions' time grid


@dataclass(slots=True)
class DriverEstimate:
    """δ = K_y·e_y + K_ψ·(e_ψ + Δψ_d(t_lp)) + bias, after Ali (5). The defaults are the prior."""

    time: float = 0.0
    offset_gain: float = -0.01  # K_y, rad/m
    heading_gain: float = -0.25  # K_ψ
    preview_time: float = 0.6  # t_lp, s
    bias: float = 0.0  # rad: a sensor's zero error, the road's camber, or a preferred place in the lane
    covariance: Floats = field(  # of the first three, in that order
        default_factory=lambda: np.diag([0.004, 0.08, 0.25]) ** 2, metadata={"row_shape": (3,)}
    )
    steering: bool = True  # false once the wheel has stopped answering the road
    wheel_change: Floats = field(  # rad: the road-wheel angle at 0, 0.1, ... 1 s, less the present one
        default_factory=lambda: np.zeros(WHEEL_STEPS), metadata={"row_shape": ()}
    )
    wheel_sigma: Floats = field(  # rad, the standard deviation of each; the default suits 25 m/s
        default_factory=lambda: 0.002 * TIMES[:WHEEL_STEPS], metadata={"row_shape": ()}
    )
