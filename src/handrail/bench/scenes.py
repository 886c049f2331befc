"""The scenarios that the control cycle is timed on."""

from random import Random
from typing import Any

from handrail.sim.scenario import Scenario

SPEED = 22.0  # m/s
LANES = (1, 2, 3, -4, -5, -6)  # ours is the outer of four; three more run the other way, beyond the verge
VIEW = 190.0  # m ahead and behind


def traffic(objects: int, hazard: bool) -> Scenario:
    """A motorway with this many objects in view. With `hazard` the driver drifts, and then meets a stopped car."""
    draw = Random(objects)
    actors: list[dict[str, Any]] = [{"station": 8.5 * SPEED}] if hazard and objects else []
    count = objects - len(actors)
    span = VIEW if count > 50 else 0.5 * VIEW  # a few objects are all near, so that most of them matter
    for index in range(count):
        lane, place = LANES[index % len(LANES)], (index // len(LANES) + draw.uniform(0.3, 0.7)) * len(LANES) / count
        speed = SPEED + 0.5 * lane if lane > 0 else -SPEED
        actors.append(
            {"station": span * (2 * place - 1) + (lane < 0) * 8 * SPEED, "offset": 3.5 * lane, "speed": speed}
        )
    driver: dict[str, Any] = {"kind": "distracted", "wander": 0.2}
    if hazard:
        driver["drift"] = {"at": 0.5, "speed": -0.5, "until": 5.0}
    road, sensors = {"lanes_left": 3}, {"range": 2000}
    values = {"ego": {"speed": SPEED}, "driver": driver, "actors": actors, "road": road, "sensors": sensors}
    return Scenario.model_validate(values | {"duration": 9.5})
