"""Sjöberg's classifier of the driver, section 3.2: active, passive or distracted."""

import math
from enum import StrEnum

from handrail.config import Config
from handrail.signals.threat import Threat

FAST_WHEEL = 1.0  # rad/s of the steering wheel: active at once
BRISK_WHEEL = 0.5  # rad/s: active once it has lasted
BRISK_TIME = 0.5  # s without a break
MEMORY = 1.0  # s in which that stretch must lie
DISTRACTED_STEER_THREAT = 0.5
SLOW_LEAD = 10 / 3.6  # m/s


class Activity(StrEnum):
    ACTIVE = "active"
    PASSIVE = "passive"
    DISTRACTED = "distracted"


class DriverActivity:
    def __init__(self, config: Config) -> None:
        self._steering_ratio = config.vehicle.steering_ratio
        self.reset()

    def reset(self) -> None:
        self._brisk_for = 0.0
        self._since_brisk = math.inf  # s since a stretch that was long enough

    def step(self, threat: Threat, steer_threat: float) -> Activity:
        scene, row = threat.scene, threat.measures.row
        wheel_rate = abs(scene.car.steer_rate) * self._steering_ratio
        self._brisk_for = self._brisk_for + scene.dt if wheel_rate > BRISK_WHEEL else 0.0
        self._since_brisk = 0.0 if self._brisk_for >= BRISK_TIME else self._since_brisk + scene.dt
        if wheel_rate > FAST_WHEEL or self._since_brisk <= MEMORY - BRISK_TIME:
            return Activity.ACTIVE
        slow_lead = row >= 0 and math.hypot(scene.tracks.vx[row], scene.tracks.vy[row]) < SLOW_LEAD
        return Activity.DISTRACTED if slow_lead and steer_threat > DISTRACTED_STEER_THREAT else Activity.PASSIVE
