"""When a recorded crash can first be seen coming."""

import math

import numpy as np

from handrail.config.car import VehicleConfig
from handrail.frame import Obstacle
from handrail.signals.arrays import TIMES
from handrail.sim.recorded.loop import Reenactment
from handrail.sim.run import unassisted


def first_showing(script: Reenactment) -> float | None:
    """The first time, unassisted, at which contact lies within 4 s if we drive straight on at our speed, and the
    others keep their recorded velocity and any braking. It uses nothing of the product's.
    """
    loop = script.start()
    before: dict[object, float] = {}
    while not loop.done:
        frame, truth = loop.frame(), loop.truth()
        for one in frame.obstacles or ():
            braking = (before.get(one.id, one.vx) - one.vx) / script.period
            if _meets(script.config.vehicle, truth.car.speed, one, braking):
                return truth.time
        before = {one.id: one.vx for one in frame.obstacles or ()}
        loop.advance(unassisted(frame))
    return None


def _meets(vehicle: VehicleConfig, speed: float, other: Obstacle, braking: float) -> bool:
    braking = braking if braking > 0 and other.vx > 0 else 0.0
    moving = np.minimum(TIMES, other.vx / braking) if braking else TIMES
    along = other.x + other.vx * moving - 0.5 * braking * moving**2 - speed * TIMES
    cos, sin = abs(math.cos(other.yaw)), abs(math.sin(other.yaw))
    length, width = other.length * cos + other.width * sin, other.length * sin + other.width * cos
    level = (along - 0.5 * length < vehicle.cg_to_front_bumper) & (along + 0.5 * length > -vehicle.cg_to_rear_bumper)
    return bool((level & (np.abs(other.y + other.vy * TIMES) < 0.5 * (width + vehicle.width))).any())
