"""What the car must not drift across: road edges, and solid lines."""

from typing import NamedTuple

import numpy as np

from handrail.config import Config
from handrail.frame import Marking
from handrail.signals.arrays import STEPS
from handrail.signals.futures import OFFSET
from handrail.signals.threat import Threat
from handrail.threat.assumptions import assumed_by
from handrail.threat.own import drivable

EDGE_ALLOWANCE = 0.04  # m by which the car's side may pass an edge; Euro NCAP allows 0.1 m
LINE_ALLOWANCE = 0.2  # m, and a solid line; Euro NCAP allows 0.3 m
SIDE_NAMES = {1: "left", -1: "right"}


class Wall(NamedTuple):
    side: int  # +1 left, -1 right
    limit: float  # m toward that side that the centre of gravity may go from the lane's centre
    name: str
    yields: bool = False  # a solid line, which a driver who means to may cross


def find_wall(config: Config, threat: Threat, side: int, meant: bool) -> Wall | None:
    """A solid line is no wall where crossing it is `meant`, or is all but done."""
    road, half_car = threat.scene.road, 0.5 * config.vehicle.width
    marking, line = road.left if side > 0 else road.right, 0.5 * road.width - half_car
    if marking == Marking.EDGE:
        return Wall(side, line + EDGE_ALLOWANCE, f"the road edge on the {SIDE_NAMES[side]}")
    if marking != Marking.SOLID:
        return None
    if meant or side * road.offset > line + assumed_by(config).berth or _lane_blocked(config, threat, side):
        room = drivable(road, side) - half_car + EDGE_ALLOWANCE
        return Wall(side, room, f"the end of the road on the {SIDE_NAMES[side]}")
    return Wall(side, line + LINE_ALLOWANCE, f"the solid line on the {SIDE_NAMES[side]}", yields=True)


def _lane_blocked(config: Config, threat: Threat, side: int) -> bool:
    """Whether the driver may have someone in the lane to get round, on this side of it: in any of their futures."""
    scene, futures = threat.scene, threat.futures
    tracks, rows = scene.tracks, futures.row
    closing, horizon = np.maximum(scene.car.speed - tracks.speed_along[rows], 0.0), futures.step * STEPS
    reach = 0.5 * tracks.length[rows] + config.vehicle.cg_to_front_bumper
    near = (tracks.station[rows] > -reach) & (tracks.station[rows] - reach < closing * horizon)
    reached = np.minimum(np.maximum(tracks.station[rows], 0.0) / np.maximum(closing, 1.0) / futures.step, STEPS - 1)
    toward = side * futures.states[np.arange(len(rows)), OFFSET, reached.astype(int)]  # where it is when we get there
    passing = toward + 0.5 * tracks.width[rows] + assumed_by(config).berth + config.vehicle.width
    squeezes = passing > 0.5 * scene.road.width
    return bool((near & squeezes & (toward < 0.5 * scene.road.width)).any())
