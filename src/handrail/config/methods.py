"""Settings of the methods of Ali, Gray, Anderson and Sjöberg."""

import math
from typing import Literal

from handrail.config.section import Section, setting


class SafeSetConfig(Section):
    steps: int = setting(10, "Steps of 50 ms over which the driver must cope", 1, 100)
    algorithm: int = setting(1, "Who must cope: 1 the mean driver, 2 every possible driver, 3 at least one", 1, 3)
    vertices: int = setting(4, "Vertices of the polygon round the covariance ellipse of the gains", 3, 64)
    deviations: float = setting(1.0, "Size of that ellipse, in standard deviations", 0, 6)
    convex_hull: bool = setting(False, "Algorithm 3 takes the convex hull of the drivers' sets, not their union")
    terminal_set: Literal["feasible", "invariant"] = setting("feasible", "Where the horizon must end")
    line_margin: float = setting(0.19, "How far inside the lines the car's corners must stay, m", -1, 1)
    max_slip: float = setting(math.radians(4), "Largest tyre slip angle that a driver can handle, rad", 0.005, 0.5)


class CorridorConfig(Section):
    line_margin: float = setting(0.1, "How far inside a solid line or road edge the car's body is kept, m", 0, 1)
    object_margin: float = setting(0.3, "Room kept to the side of an object, m", 0, 2)
    min_swerve_speed: float = setting(7.0, "Below this speed a filled lane is braked for, not left, m/s", 2, 100)


class MinimalConfig(Section):
    steps: int = setting(21, "Steps of 40 ms in the horizon", 5, 100)


class BlendedConfig(Section):
    steps: int = setting(40, "Steps of 50 ms in the horizon", 5, 100)


class BrakingConfig(Section):
    warning_lead: float = setting(0.8, "Warning before emergency braking, where time allows, s", 0, 3)
