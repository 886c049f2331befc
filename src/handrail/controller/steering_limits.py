"""What the gate lets through and the steering actuator delivers, so that a plan does not count on more."""

import math

from handrail.config import Config
from handrail.models.limits import limits_at
from handrail.models.single_track import GRAVITY

SWERVE_TIME = 2.5  # s for which a swerve to the next lane needs the limits of an evasion
SWERVE_RAMP = 0.4  # s; the papers' planners take the wheel to be at hand, and their margins cover no longer a ramp


def gate_allows_swerve(config: Config, speed: float, share_of_grip: float) -> bool:
    """Whether the settings let through a swerve that is planned with this share of the grip, of a dry road at most."""
    limits = limits_at(config, speed)
    needed = share_of_grip * min(config.road.friction, 1.0) * GRAVITY * limits.per_acceleration
    return (
        needed <= min(limits.evasion_angle, limits.evasion_rate * SWERVE_RAMP)
        and config.gate.evasion_time >= SWERVE_TIME
        and config.controller.swerve
    )


def overlay_limits(config: Config, speed: float, evasive: bool) -> tuple[float, float]:
    """The largest overlay in rad, and its fastest change in rad/s."""
    return limits_at(config, speed).angle_and_rate(evasive)


def delivered_share(config: Config, elapsed: float) -> float:
    """The share of a step in the overlay that has reached the wheels after `elapsed` seconds."""
    lag = config.actuator.steer_lag
    return 1.0 - math.exp(-elapsed / lag) if lag > 0.0 else 1.0
