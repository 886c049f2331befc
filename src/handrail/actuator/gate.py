"""The limiter. Whatever is asked of it, its output and the output's rate stay within the configured limits."""

from handrail.config import Config
from handrail.models.scalar import clamp, toward
from handrail.models.single_track import MIN_SPEED, steer_per_curvature

HAND_OVER_TIME = 0.1  # s from any command to zero when the driver overrides; detection takes the rest of 0.2 s
YAW_MOMENT_RISE_TIME = 0.2  # s from zero to the limit


class Gate:
    def __init__(self, config: Config) -> None:
        self._vehicle, self._actuator, self._limits = config.vehicle, config.actuator, config.gate
        self.steer = self.brake = self.yaw_moment = 0.0
        self._hand_over_left = HAND_OVER_TIME

    def follow(self, dt: float, speed: float, steer: float, brake: float, yaw_moment: float, evasive: bool) -> None:
        """Move the output toward a finite demand."""
        limits = self._limits
        self._hand_over_left = HAND_OVER_TIME
        if speed < MIN_SPEED:
            steer = yaw_moment = 0.0
        angle_per_acceleration = steer_per_curvature(self._vehicle, speed) / max(abs(speed), MIN_SPEED) ** 2
        lane_angle = min(limits.lane_acceleration * angle_per_acceleration, limits.max_overlay)
        evasion_angle = clamp(limits.evasion_acceleration * angle_per_acceleration, lane_angle, limits.max_overlay)
        jerk = limits.evasion_jerk if evasive else limits.lane_jerk
        angle = evasion_angle if evasive else lane_angle
        rate = min(jerk * angle_per_acceleration, limits.max_overlay_rate)
        # What is left of an evasion may lie beyond the lane-keeping angle while it ramps down.
        self.steer = clamp(toward(self.steer, clamp(steer, -angle, angle), rate * dt), -evasion_angle, evasion_angle)
        brake = clamp(brake, 0.0, self._actuator.max_deceleration)
        self.brake = toward(self.brake, brake, self._actuator.brake_jerk * dt)
        most = limits.max_yaw_moment
        self.yaw_moment = toward(self.yaw_moment, clamp(yaw_moment, -most, most), most / YAW_MOMENT_RISE_TIME * dt)

    def hand_over(self, dt: float) -> None:
        """Ramp to zero within `HAND_OVER_TIME`. The driver's authority outranks the rate limits."""
        left = self._hand_over_left - dt
        if left > 0:
            kept = left / self._hand_over_left
            self.steer, self.brake, self.yaw_moment = kept * self.steer, kept * self.brake, kept * self.yaw_moment
            self._hand_over_left = left
        else:
            self.steer = self.brake = self.yaw_moment = 0.0
