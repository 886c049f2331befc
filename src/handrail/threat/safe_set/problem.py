"""The constrained system of Ali (11) for one frame, and the drivers to try on it."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from handrail.config import Config
from handrail.config.car import VehicleConfig
from handrail.config.methods import SafeSetConfig
from handrail.models.discrete import zero_order_hold
from handrail.models.kernel import Floats1, Floats2, kernel
from handrail.models.road_frame import at_station
from handrail.models.single_track import MIN_SPEED, lateral_dynamics
from handrail.signals.arrays import Floats
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import STATION_STEP, Scene

SAMPLE_TIME = 0.05  # s, T_s
SPEED_STEP = 0.1  # m/s between cached models
SETTLING_STEPS = 600  # 30 s: how long "for ever" is, for the invariant terminal set


class Gains(NamedTuple):
    """One driver: δ = offset·e_y + heading·(e_ψ + Δψ_d) + bias, (5)."""

    offset: float
    heading: float
    bias: float


class State(NamedTuple):
    """As in (4)."""

    lateral_speed: float
    yaw_rate: float
    heading: float
    offset: float


@dataclass(slots=True)
class Problem:
    vehicle: VehicleConfig
    speed: float  # m/s
    model: Floats2  # (4, 6): the next state from the state, the wheel angle and the road's turn rate
    state: State
    turn_rates: Floats1  # ψ̇_d at each step, the last one included, rad/s
    previews: Floats1  # Δψ_d likewise, rad
    max_offset: float  # m for each corner, (9a)
    max_slip: float  # rad, (9b)
    invariant_end: bool  # the terminal set is the maximal invariant one, not just the feasible one

    def feasible_now(self, steer: float) -> bool:
        """Whether the state keeps (9) at this wheel angle."""
        sideways, yaw_rate, heading, offset = self.state
        vehicle = self.vehicle
        corner = max(abs(offset + end * heading) for end in (vehicle.cg_to_front_bumper, -vehicle.cg_to_rear_bumper))
        front_slip = (sideways + vehicle.cg_to_front_axle * yaw_rate) / self.speed - steer
        rear_slip = (sideways - vehicle.cg_to_rear_axle * yaw_rate) / self.speed
        return corner + 0.5 * vehicle.width <= self.max_offset and max(abs(front_slip), abs(rear_slip)) <= self.max_slip


@lru_cache(maxsize=2048)
def _model(vehicle: VehicleConfig, speed: float) -> Floats:
    # The wheel is held over a step, so the closed loop is linear in the gains, as Assumption 3 needs.
    state, steer = lateral_dynamics(vehicle, speed)
    return np.hstack(zero_order_hold(state, np.column_stack([steer, [0.0, 0.0, -1.0, 0.0]]), SAMPLE_TIME))


def applies(scene: Scene) -> bool:
    """Without a lane there is nothing to keep, and at a standstill or in reverse the model does not hold."""
    return scene.usable and scene.road.seen and scene.car.speed >= MIN_SPEED


@kernel
def _road_ahead(curvature: Floats1, speed: float, preview_time: float, count: int) -> tuple[Floats, Floats]:
    direction, turn_rates, previews, turned = np.empty(len(curvature)), np.empty(count), np.empty(count), 0.0
    for index in range(len(curvature)):
        direction[index], turned = (turned + 0.5 * curvature[index]) * STATION_STEP, turned + curvature[index]
    for step in range(count):
        station = step * speed * SAMPLE_TIME
        here = at_station(direction, station)
        turn_rates[step] = (at_station(direction, station + speed * SAMPLE_TIME) - here) / SAMPLE_TIME
        previews[step] = here - at_station(direction, station + speed * preview_time)
    return turn_rates, previews


def build_problem(config: Config, scene: Scene, preview_time: float) -> Problem:
    car, road, settings = scene.car, scene.road, config.safe_set
    speed = round(car.speed / SPEED_STEP) * SPEED_STEP
    turn_rates, previews = _road_ahead(road.curvature, speed, preview_time, settings.steps + 1)
    return Problem(
        vehicle=config.vehicle,
        speed=speed,
        model=_model(config.vehicle, speed),
        state=State(car.lateral_speed, car.yaw_rate, road.heading, road.offset),
        turn_rates=turn_rates,
        previews=previews,
        max_offset=0.5 * road.width - settings.line_margin,
        max_slip=settings.max_slip,
        invariant_end=settings.terminal_set == "invariant",
    )


def mean_driver(scene: Scene, driver: DriverEstimate) -> Gains:
    """The estimate's mean, or a wheel held still once the driver has stopped steering."""
    if not driver.steering:
        return Gains(0.0, 0.0, scene.car.steer)
    return Gains(driver.offset_gain, driver.heading_gain, driver.bias)


def possible_drivers(settings: SafeSetConfig, scene: Scene, driver: DriverEstimate) -> list[Gains]:
    """The mean driver, then the vertices of the polygon K round the covariance ellipse of the gains (Fig. 2)."""
    mean = mean_driver(scene, driver)
    if not driver.steering:
        return [mean]
    # A Cholesky factor maps the unit circle to the ellipse, and a polygon round the one to a polygon round the other.
    first = math.sqrt(max(driver.covariance[0, 0], 1e-18))
    shared = float(driver.covariance[0, 1]) / first
    second = math.sqrt(max(driver.covariance[1, 1] - shared**2, 0.0))
    radius = settings.deviations / math.cos(math.pi / settings.vertices)
    drivers = [mean]
    for vertex in range(settings.vertices):
        angle = (2 * vertex + 1) * math.pi / settings.vertices
        x, y = radius * math.cos(angle), radius * math.sin(angle)
        drivers.append(Gains(mean.offset + first * x, mean.heading + shared * x + second * y, mean.bias))
    return drivers
