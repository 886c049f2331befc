"""The closed loop of an OpenSCENARIO file: esmini moves the others, and is told where our car is."""

import cmath
import copy
import math
from typing import Any, Self

import numpy as np

from handrail.config import Config
from handrail.frame import Decision, DriverInput, Lane, Marking
from handrail.models.single_track import sideslip_per_curvature
from handrail.sim.judge import Judge
from handrail.sim.loop import ClosedLoop, Drivetrain
from handrail.sim.openscenario.course import PERIOD
from handrail.sim.openscenario.driver import CourseDriver
from handrail.sim.openscenario.lanes import PREVIEW
from handrail.sim.openscenario.plan import OVERTIME, Plan
from handrail.sim.openscenario.scene import Entity, bearing_down, coasted, entities, sense
from handrail.sim.plants import PLANTS
from handrail.sim.world import Truth

# esmini stops a synchronised target dead when the ego stands, which would spare a car that stopped in its way. This
# speed counts as moving there, and as standing everywhere else.
CREEP = 1e-4  # m/s
# It also gives up synchronising once the ego is any further from its goal, as rounding could make our first report.
HEAD_START = 1e-3  # m


class EsminiLoop(ClosedLoop):
    """A run ends at the first collision, when the scenario stops, or with the plan's course.

    Scenarios often stop once the ego stands, even in the way of an oncoming car. That has prevented nothing, so the
    run goes on for as long as somebody is about to run into us.
    """

    _others: list[Entity]
    _controls: DriverInput

    def __init__(self, plan: Plan, config: Config, plant: str = "drift") -> None:
        self._plan, self._config, self._engine = plan, config, plan.engine()
        self._behind = config.vehicle.cg_to_rear_axle + plan.rear_axle  # m from our origin back to the scenario's
        course, car = plan.course, PLANTS[plant](config)
        self._driver, self._truth = CourseDriver(course, config), Truth(car=car)
        car.yaw, car.speed = course.yaws[0], course.speeds[0]
        car.position = course.points[0] + cmath.rect(config.vehicle.cg_to_rear_axle, car.yaw)
        car.yaw_rate = course.curvatures[0] * abs(car.speed)
        car.lateral_speed = car.yaw_rate * sideslip_per_curvature(config.vehicle, car.speed)
        self._drivetrain = Drivetrain.of(car, config.actuator, PERIOD, self._driver.steer(self._truth))
        self._judge, self._random = Judge(config.vehicle), np.random.default_rng(plan.seed)
        self._reports: list[tuple[float, ...]] = []
        self._over, self._deadline = False, math.inf
        self._take(self._engine.ask("advance", PERIOD, []))
        self._sense()

    @property
    def done(self) -> bool:
        return self._judge.outcome.collision or self._over

    def advance(self, decision: Decision) -> None:
        truth, drivetrain, before = self._truth, self._drivetrain, self._others
        self._reports.append(self._report())
        self._take(self._engine.ask("advance", PERIOD, self._reports[-1:]))
        if self._stopped:  # esmini moves nothing any more
            self._others = coasted(before, PERIOD)
        self._judge.watch_command(decision, self._controls)
        truth.car.reverse = self._driver.direction < 0
        for since in drivetrain.follow(self._controls, decision):
            self._judge.watch_traffic(truth.car, coasted(self._others, since + drivetrain.step - PERIOD))
        truth.time = round(len(self._reports) * PERIOD, 9)
        self._sense()
        if self._stopped or len(self._reports) > self._plan.course.last:
            self._deadline = min(self._deadline, truth.time + OVERTIME)
            self._over = truth.time >= self._deadline or not bearing_down(truth.car, self._others, OVERTIME)
        if self.done:
            self.close()

    def fork(self) -> Self:
        """A run of its own from this moment on. esmini cannot be copied, so a new one repeats the steps."""
        engine = self._plan.engine()
        engine.ask("advance", PERIOD, self._reports)
        shared = (self._plan, self._plan.course, self._config, self._config.vehicle, self._frame, *self._reports)
        return copy.deepcopy(self, {id(self._engine): engine} | {id(one): one for one in shared})

    def close(self) -> None:
        self._engine.close()

    def _report(self) -> tuple[float, ...]:
        car = self._truth.car
        lead = 0.0 if self._reports else HEAD_START * self._driver.direction
        place = car.position + cmath.rect(lead - self._behind, car.yaw)
        speed = car.speed or CREEP * self._driver.direction
        velocity = complex(speed, car.lateral_speed - car.yaw_rate * self._behind) * cmath.rect(1.0, car.yaw)
        return place.real, place.imag, car.yaw % math.tau, speed, velocity.real, velocity.imag

    def _take(self, scene: dict[str, Any]) -> None:
        self._others = entities(scene["others"], self._plan.height)
        self._signal: str = scene["signal"]
        self._stopped: bool = scene["over"]

    def _sense(self) -> None:
        truth, car = self._truth, self._truth.car
        place = self._engine.ask("road", car.position.real, car.position.imag, car.yaw % math.tau, PREVIEW)
        lane = self._plan.roads.lane(place, car.position, car.yaw)
        if lane:
            self._watch_road(lane)
        self._judge.watch_handling(car)
        self._driver.locate(truth)
        self._controls = self._driver.act(truth, self._signal)
        self._frame = sense(truth, self._controls, lane, self._others, self._random)

    def _watch_road(self, lane: Lane) -> None:
        """Lines and edges are those of the lane that the car is in."""
        vehicle, outcome = self._config.vehicle, self._judge.outcome
        for axle in (vehicle.cg_to_front_axle, -vehicle.cg_to_rear_axle):
            offset = lane.offset + axle * math.sin(lane.heading) - 0.5 * lane.curvature[0] * axle**2
            beyond = abs(offset) + 0.5 * (vehicle.width * math.cos(lane.heading) - lane.width)
            line, room = (lane.left, lane.room_left) if offset > 0 else (lane.right, lane.room_right)
            outcome.over_edge = max(outcome.over_edge, beyond - room)
            if line == Marking.SOLID:
                outcome.over_line = max(outcome.over_line, beyond)
