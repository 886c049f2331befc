"""Whether the driver means to be over a solid line."""

import math

from handrail.config import Config
from handrail.controller.combined.walls import Wall
from handrail.signals.scene import Scene

STILL_WHEEL = 0.0003  # rad at the road wheels
INSISTING = 3.0  # s after an overlay began, for which a driver must have gone on steering
HANDS_OFF = 1.5  # s of a still wheel, which no steering driver leaves it
LEAVE = 15.0  # s for which the line then stays open; also to the way back over one that was crossed


class Purpose:
    def __init__(self, config: Config) -> None:
        self._half_car = 0.5 * config.vehicle.width
        self._open_side, self._open_for = 0, math.inf
        self._held_side, self._held_for = 0, 0.0
        self._wheel = self.still_for = 0.0

    def allows(self, side: int) -> bool:
        return side == self._open_side and self._open_for < LEAVE

    def step(self, scene: Scene, wall: Wall | None) -> None:
        """`wall` is the one that the car is being kept off."""
        self.still_for += scene.dt
        if abs(scene.car.wheel_reading - self._wheel) > STILL_WHEEL:
            self._wheel, self.still_for = scene.car.wheel_reading, 0.0
        road, steering = scene.road, self.still_for < HANDS_OFF
        self._open_for, self._held_for = self._open_for + scene.dt, self._held_for + scene.dt
        if not steering or road.shift:
            self._held_side = 0
        elif wall and wall.yields and wall.side != self._held_side:
            self._held_side, self._held_for = wall.side, 0.0
        on_the_line = self._open_side * road.offset + self._half_car > 0.5 * road.width
        if road.shift:
            self._open_side, self._open_for = -1 if road.shift > 0 else 1, 0.0
        elif self._held_side and self._held_for > INSISTING:
            self._open_side, self._open_for, self._held_side = self._held_side, 0.0, 0
        elif steering and on_the_line and self._open_for < LEAVE:
            self._open_for = 0.0
