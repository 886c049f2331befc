"""The truth at one moment."""

from dataclasses import dataclass

from handrail.sim.actors import Actor
from handrail.sim.plants import Plant
from handrail.sim.road import TrueRoad


@dataclass(slots=True)
class World:
    road: TrueRoad
    car: Plant
    actors: list[Actor]
    time: float = 0.0
    station: float = 0.0  # m
    offset: float = 0.0  # m left of the starting lane's centre
    heading: float = 0.0  # rad left of the road's direction
    speed_across: float = 0.0  # m/s
