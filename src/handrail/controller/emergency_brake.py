"""Emergency braking for the object that the driver's course meets, with a warning before it."""

from handrail.config import Config
from handrail.controller.hazards import object_name
from handrail.signals.request import Request
from handrail.signals.threat import Threat


class EmergencyBrake:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.reset()

    def reset(self) -> None:
        self._braking = False

    def step(self, threat: Threat, steering_round: bool = False) -> Request:
        """A request with only `brake`, `warning` and `reason`. `steering_round`: the mode has a way round."""
        measures = threat.measures
        if measures.row < 0:
            self._braking = False
            return Request()
        self._braking |= measures.brake_threat > 0.85 and not steering_round
        if not self._braking and measures.brake_threat < 0.5:
            return Request()
        brake = self._config.actuator.max_deceleration if self._braking else 0.0
        return Request(
            brake=brake, warning=True, reason=f"collision with {object_name(threat.scene.tracks, measures.row)}"
        )
