"""What the gate lets through and the steering actuator delivers, so that a plan does not count on more."""

import math

from handrail.config import Config
from handrail.models.single_track import steer_per_curvature


def overlay_limits(config: Config, speed: float, evasive: bool) -> tuple[float, float]:
    """The largest overlay in rad, and its fastest change in rad/s, at a speed above zero."""
    gate = config.gate
    per_acceleration = steer_per_curvature(config.vehicle, speed) / speed**2
    acceleration = gate.evasion_acceleration if evasive else gate.lane_acceleration
    jerk = gate.evasion_jerk if evasive else gate.lane_jerk
    return min(gate.max_overlay, acceleration * per_acceleration), min(gate.max_overlay_rate, jerk * per_acceleration)


def delivered_share(config: Config, elapsed: float) -> float:
    """The share of a step in the overlay that has reached the wheels after `elapsed` seconds."""
    lag = config.actuator.steer_lag
    return 1.0 - math.exp(-elapsed / lag) if lag > 0.0 else 1.0
