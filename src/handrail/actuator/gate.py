"""The limiter. Whatever is asked of it, its output and the output's rate stay within the configured limits."""

from handrail.config import Config
from handrail.models.limits import limits_at
from handrail.models.scalar import clamp, toward
from handrail.models.single_track import MIN_SPEED

HAND_OVER_TIME = 0.1  # s from any command to zero when the driver overrides; detection takes the rest of 0.2 s
YAW_MOMENT_RISE_TIME = 0.2  # s from zero to the limit


class Gate:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.steer = self.brake = self.yaw_moment = 0.0
        self._hand_over_left = HAND_OVER_TIME

    def follow(
        self,
        dt: float,
        speed: float,
        steer: float,
        brake: float,
        yaw_moment: float,
        evasive: bool,
        believed: float | None = None,
    ) -> None:
        """Move the output toward a finite demand. `speed` is a sample, and `believed` what the earlier ones allow."""
        believed = speed if believed is None else believed
        actuator, limits = self._config.actuator, limits_at(self._config, max(speed, believed))
        self._hand_over_left = HAND_OVER_TIME
        if speed < MIN_SPEED:
            steer = yaw_moment = 0.0
        angle, rate = limits.angle_and_rate(evasive)
        # What is left of an evasion may lie beyond the lane-keeping angle while it ramps down.
        widest = limits_at(self._config, believed).evasion_angle
        self.steer = clamp(toward(self.steer, clamp(steer, -angle, angle), rate * dt), -widest, widest)
        self.brake = toward(self.brake, clamp(brake, 0.0, actuator.max_deceleration), actuator.brake_jerk * dt)
        most = self._config.gate.max_yaw_moment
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
