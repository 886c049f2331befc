"""From an acceleration across the road to the overlay that gives it, whatever the driver's hands are doing."""

import math

from handrail.config import Config
from handrail.controller.combined.response import Response
from handrail.models.scalar import clamp, toward
from handrail.models.single_track import GRAVITY, MIN_SPEED
from handrail.signals.scene import Scene
from handrail.threat import course

OVERSTEER = 1.2  # m/s2 more yaw than the wheels ask for, from where it is countered
COUNTER_STEER = 0.8  # of the yaw that is countered
MOST_STEERING = 1.2  # of the friction limit
YAW_RATE_GAIN = 0.6  # extra wheel angle per angle that the yaw rate lacks; below 1 it is stable at any delay
SPINNING = 0.1  # of the friction limit, beyond it
FADE_TIME = 0.6  # s over which an overlay is handed back


class Steering:
    def __init__(self, config: Config) -> None:
        self._config, self.response = config, Response(config)
        self._fading = self._fade_rate = 0.0

    def configure(self, config: Config) -> None:
        self._config = self.response.config = config

    def overlay_for(self, scene: Scene, cornering: float) -> float:
        """`cornering` is the whole lateral acceleration, the road's bend included."""
        car, speed = scene.car, max(scene.car.speed, MIN_SPEED)
        curvature = cornering / speed**2
        curvature += YAW_RATE_GAIN * (curvature - car.yaw_rate / speed) - self.response.bias - self.response.pull
        self._fade_rate = 0.0
        overlay = self._within_grip(scene, curvature * course.per_curvature(self._config, car))
        # Once the car yaws faster than the tyres can turn it, more steering that way only spins it.
        beyond = math.copysign(speed, overlay) * car.yaw_rate / (self._config.road.friction * GRAVITY) - 1
        return overlay * clamp(1 - beyond / SPINNING, 0.0, 1.0)

    def steadying(self, scene: Scene) -> float:
        """While Handrail brakes: the overlay that keeps the car on the course that the driver steers, or zero."""
        car, response = scene.car, self.response
        per_curvature = course.per_curvature(self._config, car)
        if response.upset:
            wheels = car.steer - (COUNTER_STEER * response.unasked + response.pull) * per_curvature
            overlay = self._within_grip(scene, wheels)
        else:
            side = math.copysign(1.0, car.yaw_rate)
            oversteer = side * response.excess - OVERSTEER / max(car.speed, MIN_SPEED) ** 2
            overlay = -side * COUNTER_STEER * max(oversteer, 0.0) * per_curvature
        if overlay:
            self._fade_rate = 0.0
        return overlay

    def _within_grip(self, scene: Scene, wheels: float) -> float:
        """The overlay toward this angle that winds the wheels no further than the tyres can follow, or the driver."""
        car, grip = scene.car, self._config.road.friction * GRAVITY
        most = MOST_STEERING * grip * course.per_curvature(self._config, car) / max(car.speed, MIN_SPEED) ** 2
        most = max(most, abs(car.steer))
        return clamp(wheels, -most, most) - car.steer

    def hand_back(self, scene: Scene) -> float:
        """The overlay once nothing asks for one: what is left of the last, faded out."""
        if not self._fade_rate:
            self._fading = scene.applied.steer
            self._fade_rate = abs(self._fading) / FADE_TIME
        self._fading = toward(self._fading, 0.0, self._fade_rate * scene.dt)
        return self._fading
