"""What the gate lets through. The gate enforces these limits, and every mode plans within them."""

from typing import NamedTuple

from handrail.config import Config
from handrail.models.scalar import clamp
from handrail.models.single_track import MIN_SPEED, steer_per_curvature


class Limits(NamedTuple):
    """The overlay's limits at one speed, in rad and rad/s."""

    per_acceleration: float  # the angle that adds 1 m/s2 of lateral acceleration
    lane_angle: float
    lane_rate: float
    evasion_angle: float
    evasion_rate: float

    def angle_and_rate(self, evasive: bool) -> tuple[float, float]:
        return (self.evasion_angle, self.evasion_rate) if evasive else (self.lane_angle, self.lane_rate)


def limits_at(config: Config, speed: float) -> Limits:
    gate = config.gate
    per_acceleration = steer_per_curvature(config.vehicle, speed) / max(abs(speed), MIN_SPEED) ** 2
    lane_angle = min(gate.lane_acceleration * per_acceleration, gate.max_overlay)
    return Limits(
        per_acceleration,
        lane_angle,
        min(gate.lane_jerk * per_acceleration, gate.max_overlay_rate),
        clamp(gate.evasion_acceleration * per_acceleration, lane_angle, gate.max_overlay),
        min(gate.evasion_jerk * per_acceleration, gate.max_overlay_rate),
    )
