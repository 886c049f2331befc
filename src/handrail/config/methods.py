"""Settings of the methods of Ali, Gray, Anderson and Sjöberg."""

import math
from typing import Literal, Self

from pydantic import model_validator

from handrail.config.section import Section, setting

Prediction = Literal["forecast", "first_order", "second_order"]
Metric = Literal["slip", "acceleration", "cost", "constant_radius"]
Norm = Literal["first", "mean", "two", "max"]
Level = Literal["physical", "actuator", "human", "distraction", "intent"]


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
    min_speed: float = setting(4.0, "Below this speed modes minimal and blended do not steer, m/s", 2, 100)
    min_swerve_speed: float = setting(7.0, "Below this speed a filled lane is braked for, not left, m/s", 2, 100)


class MinimalConfig(Section):
    steps: int = setting(21, "Steps of 40 ms in the horizon", 5, 100)
    tyre_shape: float = setting(1.3, "Pacejka's C in the model; Gray's 0.5 is softer than a road tyre", 0.3, 2)
    iterations: int = setting(3, "Most linearisations in one frame; one is enough once a plan exists", 1, 20)
    compile: bool = setting(True, "Build the model as C when the controller is constructed, if there is a compiler")


class RollConfig(Section):
    """The defaults are those of Anderson's truck, Table 2.1, as shares of the car's mass."""

    sprung_share: float = setting(0.77, "Sprung mass as a share of the whole", 0.3, 1)
    height: float = setting(0.34, "Height of the sprung mass above the roll axis, m", 0, 2)
    gyration: float = setting(0.67, "Radius of gyration of the sprung mass in roll, m", 0.1, 3)
    frequency: float = setting(7.1, "Natural frequency of the roll, rad/s", 1, 50)
    damping: float = setting(0.21, "Damping ratio of the roll", 0.01, 2)


class BlendedConfig(Section):
    steps: int = setting(40, "Steps of 50 ms in the horizon", 10, 80)
    moves: int = setting(20, "Steps in which the plan may move the wheel; it is held after them", 2, 80)
    model: Literal["slip", "roll"] = setting("slip", "The car model of the plan")
    roll: RollConfig = RollConfig()
    yaw_moment: bool = setting(False, "Plan with a yaw moment by differential braking, beside the steering")
    objective: Literal["corridor", "path"] = setting("corridor", "Stay in the corridor, or track its middle")
    prediction: Prediction = setting("forecast", "How objects move: the threat stage's forecast, or extrapolated")
    metric: Metric = setting("slip", "What of the plan is the threat")
    norm: Norm = setting("max", "How the metric over the horizon becomes one number")
    engage: float = setting(0.0, "Threat at which blending begins, as a share of the front tyres' grip", 0, 1.5)
    autonomy: float = setting(0.15, "Threat at which the plan has the whole wheel, likewise", 0.01, 2)
    augment: bool = setting(False, "Use K_aug, which also rises as the driver's angle departs from the plan's")
    always_on: bool = setting(False, "Blend as published, even while the driver is predicted to cope")
    solver: Literal["osqp", "daqp"] = setting("osqp", "The QP solver; DAQP also stands in when OSQP does not converge")

    @model_validator(mode="after")
    def _thresholds_rise(self) -> Self:
        if self.engage >= self.autonomy:
            raise ValueError("engage must be less than autonomy")
        return self


class BrakingConfig(Section):
    warning_lead: float = setting(0.8, "Warning before emergency braking, where time allows, s", 0, 3)
    level: Level = setting("intent", "The driver model that decides when a crash is past the driver's avoiding")
    bend_horizon: float = setting(3.0, "How far ahead mode brake_only predicts slip; 0 turns that off, s", 0, 6)
    bend_grip: float = setting(0.7, "Share of the tyres' grip beyond which predicted slip is too large", 0.1, 1)
    bend_deceleration: float = setting(3.0, "Hardest slowing for a bend; 0 only warns, m/s2", 0, 6)
