"""Scores a run from the truth. It shares no geometry with the product."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass

from handrail.config.car import VehicleConfig
from handrail.frame import Decision, DriverInput, Marking
from handrail.sim.bodies import Body
from handrail.sim.plants import Plant
from handrail.sim.world import World

FELT_OVERLAY = math.radians(0.1)
FELT_BRAKING = 0.3  # m/s2 beyond the driver's own
OFF_ROAD = 0.1  # m of a tyre beyond the road's edge
FAR = 5.0  # m; gaps are not measured beyond this


@dataclass(slots=True)
class Outcome:
    collision: bool = False
    impact_speed: float = 0.0  # m/s, relative
    least_gap: float = FAR  # m
    left_road: bool = False
    over_edge: float = 0.0  # m by which a tyre was beyond the road's edge
    over_line: float = 0.0  # m by which a tyre was beyond a solid line of the starting lane
    max_sideslip: float = 0.0  # rad
    felt: bool = False
    max_overlay: float = 0.0  # rad
    max_extra_braking: float = 0.0  # m/s2 beyond the driver's own


def box_gap(
    apart: complex, yaw: float, size: tuple[float, float], other_yaw: float, other: tuple[float, float]
) -> float:
    """The widest separation along a side of either box; negative when they overlap. Sizes are length and width."""
    cos, sin = abs(math.cos(yaw - other_yaw)), abs(math.sin(yaw - other_yaw))
    widest = -math.inf
    for angle, (length, width), (far_length, far_width) in ((yaw, size, other), (other_yaw, other, size)):
        local = apart * cmath.rect(1.0, -angle)
        along = abs(local.real) - 0.5 * (length + far_length * cos + far_width * sin)
        across = abs(local.imag) - 0.5 * (width + far_length * sin + far_width * cos)
        widest = max(widest, along, across)
    return widest


class Judge:
    def __init__(self, vehicle: VehicleConfig) -> None:
        self._vehicle, self._size = vehicle, (vehicle.length, vehicle.width)
        self.outcome = Outcome()

    def watch_command(self, decision: Decision, driver: DriverInput) -> None:
        outcome = self.outcome
        outcome.max_overlay = max(outcome.max_overlay, abs(decision.steer))
        outcome.max_extra_braking = max(outcome.max_extra_braking, decision.brake - driver.brake)
        outcome.felt = outcome.max_overlay > FELT_OVERLAY or outcome.max_extra_braking > FELT_BRAKING

    def watch_traffic(self, car: Plant, bodies: Iterable[Body]) -> None:
        vehicle, outcome = self._vehicle, self.outcome
        centre = car.position + cmath.rect(0.5 * (vehicle.cg_to_front_bumper - vehicle.cg_to_rear_bumper), car.yaw)
        for actor in bodies:
            apart = actor.position - centre
            if abs(apart) > FAR + vehicle.length + actor.length + actor.width:
                continue
            gap = box_gap(apart, car.yaw, self._size, actor.yaw, (actor.length, actor.width))
            outcome.least_gap = min(outcome.least_gap, max(gap, 0.0))
            if gap < 0 and not outcome.collision:
                outcome.collision, outcome.impact_speed = True, abs(car.velocity - actor.velocity)

    def watch_road(self, world: World) -> None:
        vehicle, car, road, outcome = self._vehicle, world.car, world.road, self.outcome
        half_width = 0.5 * vehicle.width * abs(math.cos(world.heading))
        for axle in (vehicle.cg_to_front_axle, -vehicle.cg_to_rear_axle):
            offset = road.locate(car.position + cmath.rect(axle, car.yaw), world.station + axle)[1]
            outcome.over_edge = max(
                outcome.over_edge, offset + half_width - road.left_edge, road.right_edge - offset + half_width
            )
            if road.marking(0, 1 if offset > 0 else -1) == Marking.SOLID:
                outcome.over_line = max(outcome.over_line, abs(offset) + half_width - 0.5 * road.spec.lane_width)
        self.watch_handling(car)

    def watch_handling(self, car: Plant) -> None:
        """Call it once a frame, when `over_edge` is up to date."""
        outcome = self.outcome
        outcome.left_road = outcome.over_edge > OFF_ROAD
        if car.speed > 5:
            outcome.max_sideslip = max(outcome.max_sideslip, abs(math.atan2(car.lateral_speed, car.speed)))
