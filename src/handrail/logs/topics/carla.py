"""A bag of the CARLA bridge goes through the same conversion as the live graph's messages."""

from typing import Any

from handrail.config import Config
from handrail.errors import InputError
from handrail.frame import Lane, Obstacle
from handrail.logs.mapped.signals import Values
from handrail.vehicle.carla.car import CarlaCar
from handrail.vehicle.carla.lanes import OpenDriveLanes


class CarlaInputs:
    """`info` is the car's vehicle_info, and `world` the world_info or the map's text, where the bag has them."""

    def __init__(self, config: Config, info: Any | None, world: Any | None) -> None:
        self._car, self._lanes = CarlaCar(config, info), None
        self.notes = [f"the configuration is not this car's: {self._car.mismatch}"] if self._car.mismatch else []
        if info is None:
            self.notes.append("there is no vehicle_info, so the steering lock is taken as 70 degrees")
        if world is not None:
            try:
                self._lanes = OpenDriveLanes(world.opendrive if hasattr(world, "opendrive") else world.data)
            except InputError as error:
                self.notes.append(str(error))

    def signals(self, odometry: Any, status: Any | None, driver: Any | None) -> Values:
        """`driver` is a control message, or a status, which echoes the applied one."""
        frame = self._car.frame(odometry, status, None, getattr(driver, "control", driver), None)
        values = {"speed": frame.ego.speed} if frame.ego else {}
        if frame.ego and status is not None:
            values["acceleration"] = frame.ego.acceleration
        if frame.driver:
            values |= {"steer": frame.driver.steer, "brake": frame.driver.brake, "throttle": frame.driver.throttle}
        return values

    def lane(self, odometry: Any) -> Lane | None:
        return self._car.frame(odometry, None, None, None, self._lanes).lane

    def obstacles(self, odometry: Any, objects: Any) -> tuple[Obstacle, ...]:
        return tuple(self._car.frame(odometry, None, objects, None, None).obstacles or ())
