"""Emergency braking first; otherwise a warning, then gentle slowing, when the bend ahead needs too much slip."""

import numpy as np

from handrail.config import Config
from handrail.controller.brake_only.bend import predict_slip
from handrail.controller.emergency_brake import EmergencyBrake
from handrail.signals.request import Request
from handrail.signals.threat import Threat

MIN_SPEED = 5.0  # m/s; no bend is too fast below it
START_SHARE = 0.7  # of the hardest slowing that must be needed before it starts: until then it is left to the driver
TARGET_DEMAND = 0.95  # of the slip limit, to slow down to; the difference keeps it from starting again
NEAR_TIME = 0.7  # s in which excess speed is shed where the bend has begun
MIN_BRAKE = 0.1  # m/s2; slowing ends below this
REASON = "too fast for the bend ahead"


class BrakeOnly:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._emergency = EmergencyBrake(config)
        self.reset()

    def reset(self) -> None:
        self._emergency.reset()
        self._slowing = False

    def step(self, threat: Threat) -> Request:
        request = self._emergency.step(threat)
        brake, warning = self._for_bend(threat)
        self._slowing = brake > 0.0
        if warning and not request.brake:
            request.brake, request.warning = brake, True
            request.reason = REASON if brake else request.reason or REASON
        return request

    def _for_bend(self, threat: Threat) -> tuple[float, bool]:
        """The deceleration, and whether to warn."""
        car, settings = threat.scene.car, self._config.braking
        if not (threat.scene.road.seen and car.speed >= MIN_SPEED and settings.bend_horizon > 0.0):
            return 0.0, False
        forecast = predict_slip(self._config, threat)
        if forecast is None or forecast.demand.max() <= (TARGET_DEMAND if self._slowing else 1.0):
            return 0.0, False
        # Slip grows with the square of the speed.
        excess = car.speed**2 * (1.0 - TARGET_DEMAND / np.maximum(forecast.demand, TARGET_DEMAND))
        distance = np.maximum(forecast.distance - car.speed * self._config.actuator.brake_delay, car.speed * NEAR_TIME)
        needed = float((0.5 * excess / distance).max())
        if needed <= car.brake:
            return 0.0, False
        imminent = forecast.demand[forecast.distance <= 2.0 * NEAR_TIME * car.speed].max() > 1.0
        if needed > MIN_BRAKE and (self._slowing or imminent or needed >= START_SHARE * settings.bend_deceleration):
            return min(needed, settings.bend_deceleration), True
        return 0.0, True
