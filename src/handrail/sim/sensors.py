"""From the truth to a frame, with noise and delay."""

import cmath
import math
from collections import deque

import numpy as np

from handrail.frame import DriverInput, Ego, Frame, Lane, Obstacle
from handrail.sim.scenario import Scenario
from handrail.sim.world import World

# One standard deviation each.
CAR_NOISE = np.array([0.03, 0.002, 0.1, 0.02, 0.002, 5e-5])  # speed, yaw rate, acceleration; offset, heading, curvature
OBJECT_NOISE = np.array([0.1, 0.1, 0.02, 0.15, 0.15])  # x, y, yaw, vx, vy
PREVIEW_SPACING = 4.0  # m
LANE_LOST = 1.5  # lane widths from the nearest lane's centre


class Sensors:
    def __init__(self, scenario: Scenario, random: np.random.Generator) -> None:
        self._spec, self._random = scenario.sensors, random
        self._preview = np.arange(0.0, self._spec.preview + 1e-6, PREVIEW_SPACING)
        self._distance = tuple(self._preview.tolist())
        late = math.ceil(self._spec.delay * scenario.rate - 1e-9)  # whole frames, rounded up
        self._measured: deque[tuple[Ego, Lane | None, tuple[Obstacle, ...]]] = deque(maxlen=late + 1)

    def frame(self, world: World, driver: DriverInput) -> Frame:
        car = world.car
        noise = (self._spec.noise * CAR_NOISE * self._random.standard_normal(len(CAR_NOISE))).tolist()
        ego = Ego(car.speed + noise[0], car.yaw_rate + noise[1], car.acceleration + noise[2])
        self._measured.append((ego, self._lane(world, *noise[3:]), self._obstacles(world)))
        ego, lane, obstacles = self._measured[0]
        return Frame(world.time, ego, driver, lane, obstacles)

    def _lane(self, world: World, offset_noise: float, heading_noise: float, curvature_noise: float) -> Lane | None:
        road, lane = world.road, world.road.lane_at(world.offset)
        width = road.spec.lane_width
        centre = lane * width
        if not self._spec.lanes or abs(world.offset - centre) > LANE_LOST * width:
            return None
        curvature = road.curvatures(world.station + self._preview)
        return Lane(
            offset=world.offset - centre + offset_noise,
            heading=world.heading + heading_noise,
            width=width,
            distance=self._distance,
            curvature=(curvature / np.maximum(1 - curvature * centre, 0.5) + curvature_noise).tolist(),
            left=road.marking(lane, 1),
            right=road.marking(lane, -1),
            room_left=road.left_edge - centre - 0.5 * width,
            room_right=centre - 0.5 * width - road.right_edge,
        )

    def _obstacles(self, world: World) -> tuple[Obstacle, ...]:
        car, seen = world.car, []
        to_car = cmath.rect(1.0, -car.yaw)
        # Drawn for all, seen or not, so that two runs of one scenario get the same noise whatever our car does.
        noises = self._spec.noise * OBJECT_NOISE * self._random.standard_normal((len(world.actors), len(OBJECT_NOISE)))
        for actor, (x, y, yaw, vx, vy) in zip(world.actors, noises.tolist(), strict=True):
            place, velocity = (actor.position - car.position) * to_car, actor.velocity * to_car
            until = math.inf if actor.spec.seen_until is None else actor.spec.seen_until
            if actor.spec.seen_from - 1e-9 <= world.time <= until + 1e-9 and abs(place) <= self._spec.range:
                yaw += math.remainder(actor.yaw - car.yaw, math.tau)
                motion = place.real + x, place.imag + y, yaw, velocity.real + vx, velocity.imag + vy
                seen.append(Obstacle(actor.id, actor.kind, *motion, actor.length, actor.width))
        return tuple(seen)
