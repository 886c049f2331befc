"""The threat stage's result: all that a controller may know."""

import math
from dataclasses import dataclass, field

from handrail.signals.arrays import STEPS, Floats, Ints, floats, ints
from handrail.signals.driver import DriverEstimate
from handrail.signals.futures import Futures
from handrail.signals.occupancy import Occupancy
from handrail.signals.scene import Scene


@dataclass(slots=True)
class Paths:
    """Predicted poses at `TIMES`, one row a path: in the car's present frame, and in road coordinates."""

    x: Floats = floats(STEPS)
    y: Floats = floats(STEPS)
    yaw: Floats = floats(STEPS)
    speed: Floats = floats(STEPS)
    station: Floats = floats(STEPS)
    offset: Floats = floats(STEPS)
    heading: Floats = floats(STEPS)


@dataclass(slots=True)
class Forecast:
    """Of `Threat.futures`, the one for each object that matters most, at `TIMES`. The papers' modes go by it."""

    row: Ints = ints()  # into `Scene.tracks`
    paths: Paths = field(default_factory=Paths)
    doubt: Floats = floats(STEPS)  # m, the standard deviation of its place across our way
    contact: Floats = floats()  # s until our course meets it, rounded down to a step; infinite if that is unlikely


@dataclass(slots=True)
class Measures:
    """The classic measures, for the object that the driver's course meets first."""

    row: int = -1  # into `Scene.tracks`; -1 when the course meets none
    time_to_collision: float = math.inf  # s
    brake_threat: float = 0.0  # Sjöberg (1), with actuator delay
    steer_threat: float = 0.0
    time_to_line_crossing: float = math.inf  # s
    line_side: int = 0  # +1 left, -1 right, 0 none


@dataclass(slots=True)
class Threat:
    scene: Scene = field(default_factory=Scene)
    driver: DriverEstimate = field(default_factory=DriverEstimate)
    own_drowsy: float = 0.0
    safe: bool = True  # the state is in Ali's safe set: this driver is predicted to keep the lane
    courses: Paths = field(default_factory=Paths)  # our car unassisted; row 0 is the likeliest
    forecast: Forecast = field(default_factory=Forecast)
    occupancy: Occupancy = field(default_factory=Occupancy)
    measures: Measures = field(default_factory=Measures)
    futures: Futures = field(default_factory=Futures)  # of the objects that could come within the car's reach
    ways: Futures = field(default_factory=Futures)  # where the driver may take our car, at a steady speed
    reverse: bool = False  # the car is reversing, or was when it last moved
    chance: Floats = floats()  # for each track, the probability of contact if it exists and the driver goes on as now
    risk: float = 0.0  # as in `Decision`
