"""Whether the driver's hands are too busy for an overlay: a fast turn against one would end our braking too."""

import math

from handrail.config import Config
from handrail.signals.scene import Scene

MEMORY = 1.0  # s
NEARLY = 0.7  # of the rate at which the gate hands over


class BusyHands:
    """Only what they do without an overlay counts. Their answer to one is allowed for by the gate."""

    def __init__(self, config: Config) -> None:
        self._fast, self._since = NEARLY * config.gate.override_wheel_rate / config.vehicle.steering_ratio, math.inf

    def step(self, scene: Scene) -> bool:
        fast = not scene.applied.steer and abs(scene.car.steer_rate) > self._fast
        self._since = 0.0 if fast else self._since + scene.dt
        return self._since < MEMORY and scene.applied.brake > 0
