"""Gray's four-wheel car. Mode `minimal` plans with this same model, so it proves little about that mode."""

import math

from handrail.config import Config
from handrail.models.four_wheel import FourWheelCar
from handrail.models.single_track import GRAVITY
from handrail.sim.plants.plant import Plant

MAX_STEP = 0.005  # s


class FourWheelPlant(Plant):
    def __init__(self, config: Config, mass_factor: float = 1.0, tyre_factor: float = 1.0) -> None:
        super().__init__(config, mass_factor, tyre_factor)
        factors = {"mass": mass_factor, "yaw_inertia": mass_factor}
        factors |= {"cornering_stiffness_front": tyre_factor, "cornering_stiffness_rear": tyre_factor}
        true = self.vehicle.model_copy(update={key: getattr(self.vehicle, key) * by for key, by in factors.items()})
        self._car = FourWheelCar(true, self.grip)

    def _slip(self, dt: float, steer: float, drive: float, yaw_acceleration: float) -> None:
        # The model has no load transfer: beyond this, the front wheels' share would leave them nothing to steer with.
        drive = max(drive, -0.75 * GRAVITY * self.grip)
        count = math.ceil(dt / MAX_STEP)
        step = dt / count
        for _ in range(count):
            along, across, turning = self._car.accelerations(
                self.speed, self.lateral_speed, self.yaw_rate, steer, drive
            )
            self.position += self.velocity * step
            self.yaw += self.yaw_rate * step
            self.speed += along * step
            self.lateral_speed += across * step
            self.yaw_rate += (turning + yaw_acceleration) * step
