"""The thesis's three scenarios. It replays one real driver; here the other car is scripted to the same end."""

import math
from collections.abc import Callable
from typing import Any

from handrail.papers.runs import scenario_of
from handrail.sim.scenario import Scenario

LANE = 4.0  # m
CAR = {"length": 5.0, "width": 2.0}  # Table 5.2, for both cars
SETTINGS = {
    "controller.mode": "stochastic",
    "vehicle.width": CAR["width"],
    "vehicle.cg_to_front_bumper": 0.5 * CAR["length"],
    "vehicle.cg_to_rear_bumper": 0.5 * CAR["length"],
}
RUN_IN = 2.5  # s before the other car is at the stated distance
CONFIRMATION = 0.1  # s that perception takes to accept it
SIDEWAYS = 1.5  # m/s, an aggressive lane change
CORNERING = 5.0  # m/s2 in the left turn

Actor = dict[str, Any]


def oncoming(distance: float, speed: float, other_speed: float) -> Actor:
    """It comes over from the opposite lane, and is most of the way into ours when the two meet."""
    closing = speed + other_speed
    meeting = RUN_IN + (distance - CAR["length"]) / closing
    move = {"at": max(meeting - 0.9 * LANE / SIDEWAYS, 0.0), "to_offset": 0.0, "lateral_speed": SIDEWAYS}
    return {"station": distance + closing * RUN_IN, "offset": LANE, "speed": -other_speed, "moves": [move]}


def cut_in(distance: float, speed: float, other_speed: float) -> Actor:
    """It moves over from the next lane, and brakes as it does."""
    move = {
        "at": RUN_IN,
        "to_offset": 0.0,
        "lateral_speed": SIDEWAYS,
        "acceleration": -3.0,
        "to_speed": 0.3 * other_speed,
    }
    return {"station": distance + (speed - other_speed) * RUN_IN, "offset": LANE, "speed": other_speed, "moves": [move]}


def left_turn(distance: float, speed: float, other_speed: float) -> Actor:
    """It turns from the opposite lane, and is in the middle of ours when the two meet."""
    radius = other_speed**2 / CORNERING
    angle = math.acos(1 - LANE / radius)
    meeting = RUN_IN + (distance - CAR["length"]) / (speed + other_speed)
    start = meeting - angle * radius / other_speed
    x = speed * meeting + CAR["length"] + radius * math.sin(angle) + other_speed * start
    move = {"at": start, "turn": 0.5 * math.pi, "radius": radius}
    return {"x": x, "y": LANE, "heading": math.pi, "speed": other_speed, "moves": [move]}


# For each: its other car, the speed of both, and the three distances at which the threat is detected.
SCENARIOS: dict[str, tuple[Callable[[float, float, float], Actor], float, tuple[float, ...]]] = {
    "oncoming": (oncoming, 25.0, (35.0, 80.0, 120.0)),
    "cut-in": (cut_in, 25.0, (10.0, 20.0, 40.0)),
    "left turn": (left_turn, 15.0, (25.0, 35.0, 45.0)),
}


def staged(actor: Actor, speed: float, hidden: bool = False, **more: Any) -> Scenario:
    """Our driver keeps the lane and sees nothing. `hidden`: nor do the sensors, until the stated distance."""
    return scenario_of(
        {
            "duration": RUN_IN + 7.0,
            "road": {"lane_width": LANE, "shoulder": 3.0},
            "ego": {"speed": speed},
            "driver": {"kind": "distracted"},
            "actors": [CAR | actor | {"seen_from": (RUN_IN - CONFIRMATION) * hidden}],
        }
        | more
    )
