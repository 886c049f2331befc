"""Steering and brake hardware: what reaches the tyres, and when."""

from collections import deque

from handrail.config.car import ActuatorConfig
from handrail.models.scalar import clamp, smoothing, toward

MAX_STEER_RATE = 0.4  # rad/s at the road wheels
MAX_STEER = 0.9  # rad


class Actuators:
    def __init__(self, config: ActuatorConfig, step: float, steer: float) -> None:
        self._config, self._step = config, step
        self._on_the_way = deque([0.0] * round(config.brake_delay / step))
        self.steer, self.brake = steer, 0.0

    def advance(self, steer: float, brake: float) -> None:
        config, step = self._config, self._step
        lagged = self.steer + smoothing(step, max(config.steer_lag - 0.5 * step, 0.0)) * (steer - self.steer)
        self.steer = clamp(toward(self.steer, lagged, MAX_STEER_RATE * step), -MAX_STEER, MAX_STEER)
        self._on_the_way.append(min(brake, config.max_deceleration))
        self.brake = toward(self.brake, self._on_the_way.popleft(), config.brake_jerk * step)
