"""What all plants share: their state, and rolling without tyre slip where the tyre models fail."""

import cmath
import math
from abc import ABC, abstractmethod

from handrail.config import Config

ROLLING_SPEED = 2.5  # m/s; the tyre models divide by the speed


class Plant(ABC):
    def __init__(self, config: Config, mass_factor: float = 1.0, tyre_factor: float = 1.0) -> None:
        self.vehicle, self.grip = config.vehicle, config.road.friction * tyre_factor
        self.mass_factor, self.tyre_factor = mass_factor, tyre_factor
        self.position, self.yaw = 0j, 0.0  # of the centre of gravity, in the world
        self.speed = self.lateral_speed = self.yaw_rate = self.acceleration = 0.0  # in the car's axes
        self._rolling = True

    @property
    def velocity(self) -> complex:
        return complex(self.speed, self.lateral_speed) * cmath.rect(1.0, self.yaw)

    def advance(self, dt: float, steer: float, drive: float, yaw_moment: float = 0.0) -> None:
        """`drive` is the force at the tyres over the configured mass, m/s2: a heavier car answers it less."""
        before, drive = self.speed, drive / self.mass_factor
        if self.speed < ROLLING_SPEED:
            self._roll(dt, steer, drive)
        else:
            if self._rolling:
                self._engage(steer)
            self._rolling = False
            self._slip(dt, steer, drive, yaw_moment / (self.vehicle.yaw_inertia * self.mass_factor))
        self.acceleration = (self.speed - before) / dt - self.lateral_speed * self.yaw_rate

    def _roll(self, dt: float, steer: float, drive: float) -> None:
        self._rolling = True
        self.speed = max(self.speed + max(drive, -9.81 * self.grip) * dt, 0.0)
        self.yaw_rate = self.speed * math.tan(steer) / self.vehicle.wheelbase
        self.lateral_speed = self.yaw_rate * self.vehicle.cg_to_rear_axle
        self.position += self.velocity * dt
        self.yaw += self.yaw_rate * dt

    def _engage(self, steer: float) -> None:  # noqa: B027
        """Take up the shared state, at the start or after rolling."""

    @abstractmethod
    def _slip(self, dt: float, steer: float, drive: float, yaw_acceleration: float) -> None:
        """Advance the tyre model, and write the shared state."""
