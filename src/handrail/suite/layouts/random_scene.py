"""Scenes off the grid, to find where assistance makes things worse."""

import math
from random import Random
from typing import Any

from handrail.suite.layouts.setup import LANE, NOSE_TO_TAIL, Setup, bend

DURATION = 7.0  # s


def random_scene(number: int) -> Setup:
    """A bend or a straight, up to four road users, and a driver who may drift, react late or hold against us."""
    draw = Random(number)
    speed = draw.uniform(8, 36)
    lanes_right, two_way = draw.choice((0, 0, 1)), draw.random() < 0.4
    radius = draw.choice((0, 0, 1, -1)) * speed**2 / draw.uniform(0.5, 4.0)
    road = bend(radius, draw.uniform(0.5, 3) * speed, draw.uniform(0.5, 2) * speed) | {
        "lanes_right": lanes_right,
        "left": draw.choice(("dashed", "dashed", "solid")),
        "shoulder": draw.choice((0, 0, 1.0, 2.5)),
    }
    meeting = draw.uniform(2.5, 5)
    actors = [_in_lane(draw, speed, meeting)] if draw.random() < 0.7 else []
    actors += [_beside(draw, speed, lanes_right, two_way) for _ in range(draw.randint(0, 3))]
    ego = {"speed": speed, "offset": draw.uniform(-0.3, 0.3)}
    driver = _driver(draw, speed, meeting, lanes_right)
    return Setup({"duration": DURATION, "road": road, "ego": ego, "driver": driver, "actors": actors})


def _in_lane(draw: Random, speed: float, meeting: float) -> dict[str, Any]:
    """Something that our car would reach after about `meeting` seconds."""
    theirs = draw.choice((0.0, draw.uniform(0.3, 0.9) * speed))
    car = {"station": NOSE_TO_TAIL + (speed - theirs) * meeting, "offset": draw.uniform(-1.6, 1.6), "speed": theirs}
    kind = draw.choice(("plain", "plain", "brakes", "cuts in", "leaves", "crosses", "walks"))
    change = {"at": draw.uniform(0.3, meeting - 1), "lateral_speed": draw.uniform(0.5, 2), "lateral_acceleration": 2}
    if kind == "brakes":
        move = {
            "at": draw.uniform(0.3, 2),
            "acceleration": -draw.uniform(2, 7),
            "to_speed": draw.random() * 0.7 * speed,
        }
        return {"station": NOSE_TO_TAIL + draw.uniform(0.8, 2) * speed, "speed": speed, "moves": [move]}
    if kind == "cuts in" and theirs:
        return car | {"offset": LANE, "moves": [change | {"to_offset": 0.0}]}
    if kind == "leaves" and theirs:
        return car | {"offset": 0.0, "moves": [change | {"to_offset": LANE}]}
    if kind in ("crosses", "walks"):
        pace, way = draw.uniform(4, 12) if kind == "crosses" else draw.uniform(1, 2.2), draw.choice((1, -1))
        return {
            "kind": "car" if kind == "crosses" else "pedestrian",
            "station": speed * meeting,
            "offset": -way * pace * (meeting + draw.uniform(-1.5, 1.5)),
            "heading": way * 0.5 * math.pi,
            "speed": pace,
        }
    return car


def _beside(draw: Random, speed: float, lanes_right: int, two_way: bool) -> dict[str, Any]:
    kind = draw.choice(("car", "car", "truck", "motorcycle"))
    if draw.random() < 0.3:
        return {"station": draw.uniform(2, 6) * speed, "offset": -(lanes_right + 0.5) * LANE - draw.uniform(1.0, 2.0)}
    if lanes_right and draw.random() < 0.5:
        return {"kind": kind, "station": draw.uniform(-20, 50), "offset": -LANE, "speed": speed * draw.uniform(0.7, 1)}
    if two_way:
        theirs = draw.uniform(10, 25)
        return {"kind": kind, "station": (speed + theirs) * draw.uniform(1, 8), "offset": LANE, "speed": -theirs}
    return {"kind": kind, "station": draw.uniform(-40, 30), "offset": LANE, "speed": speed * draw.uniform(0.9, 1.25)}


def _driver(draw: Random, speed: float, meeting: float, lanes_right: int) -> dict[str, Any]:
    """A short look-ahead makes a driver who steers back hard against an overlay."""
    driver: dict[str, Any] = {
        "kind": "distracted",
        "look_ahead": max(draw.uniform(0.8, 1.6) * speed, 6),
        "wander": draw.uniform(0, 0.4),
        "wander_period": draw.uniform(5, 12),
        "noise": draw.uniform(0, 0.2) * 2.6 / speed**2,
    }
    habit, start = draw.choice(("brakes", "swerves", "swerves", "drifts", "lapses", "attends")), draw.uniform(0.5, 3)
    if habit == "brakes":
        hard = draw.uniform(4, 9)
        driver["brake"] = {"at": max(meeting - speed / (2 * hard) - draw.uniform(0.1, 0.8), 0), "deceleration": hard}
    elif habit == "swerves":
        begin, side = max(meeting - draw.uniform(1.3, 2.8), 0.8), draw.choice((1, -1)) if lanes_right else 1
        driver["path"] = [(begin * speed, 0), ((begin + draw.uniform(2, 3.5)) * speed, side * LANE)]
        if draw.random() < 0.3:
            driver["signal"] = {"side": "left" if side > 0 else "right", "at": max(begin - 1, 0), "duration": 1.5}
    elif habit == "drifts":
        sideways = draw.choice((1, -1)) * draw.uniform(0.2, 0.8)
        driver["drift"] = {"at": start, "speed": sideways, "until": start + draw.uniform(1, 3)}
    elif habit == "lapses":
        driver["lapses"] = [(start, start + draw.uniform(0.5, 2))]
    else:
        driver["kind"] = "attentive"
    return driver
