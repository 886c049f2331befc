"""Tells a turn from the sway of a car that is going straight on."""

from handrail.models.scalar import ramp

SWAY = (0.5, 1.2)  # m/s2 beyond the lasting curvature: under the first it is sway, and over the second a turn
SWAY_SPEED = 5.0  # m/s; more slowly, the curvatures of this speed hold


def turn_share(extra_curvature: float, speed: float) -> float:
    """From 0 for sway to 1 for a turn."""
    cornering = max(abs(speed), SWAY_SPEED) ** 2 * abs(extra_curvature)
    return ramp(cornering, *SWAY)
