"""The closed loop of a scenario."""

import cmath
import math

import numpy as np

from handrail.config import Config
from handrail.frame import Decision, DriverInput, Frame
from handrail.models.single_track import sideslip_per_curvature
from handrail.sim.actors import Actor
from handrail.sim.drivers import DRIVERS
from handrail.sim.judge import Judge
from handrail.sim.loop import ClosedLoop, Drivetrain
from handrail.sim.plants import PLANTS
from handrail.sim.road import TrueRoad
from handrail.sim.scenario import Scenario
from handrail.sim.sensors import Sensors
from handrail.sim.true_car import true_config
from handrail.sim.warm_up import PAUSE, ordinary_drive
from handrail.sim.world import World

ROAD_BEYOND = 1000.0  # m of road past where the car can get to


class Simulator(ClosedLoop):
    """A run ends with its duration, or at the first collision.

    `config` is what Handrail is told. A `blind` run is for a pilot that reads no sensors: it is quicker, has no
    warm-up, and its frames hold only the time and the driver's true controls. Frames are stamped from `epoch`.
    """

    def __init__(self, scenario: Scenario, config: Config, *, blind: bool = False, epoch: float = 0.0) -> None:
        self.scenario = scenario
        self._warm_up = warm_up(scenario, config) if scenario.warm_up and not blind else None
        config = true_config(scenario, config)
        ego, dt = scenario.ego, 1 / scenario.rate
        road = TrueRoad(scenario.road, 1.2 * max(*scenario.speeds, 0.0) * scenario.duration + ROAD_BEYOND)
        plant = PLANTS[scenario.plant]
        build = plant if scenario.understeer is None else plant.understeering
        car = build(config, scenario.mass_factor, scenario.tyre_factor)
        car.reverse = min(scenario.speeds) < 0
        # It starts in the steady turn that the road asks for.
        curvature = road.at(0.0)[2]
        sideslip = curvature * sideslip_per_curvature(config.vehicle, ego.speed)
        car.position, car.yaw, car.speed = road.place(0.0, ego.offset), ego.heading - sideslip, ego.speed
        car.lateral_speed, car.yaw_rate = sideslip * ego.speed, curvature * ego.speed
        actors = [Actor(row + 1, spec, road) for row, spec in enumerate(scenario.actors)]
        self._world = World(road=road, car=car, actors=actors)
        self._locate()
        for_sensors, for_driver = np.random.default_rng(scenario.seed).spawn(2)
        self._driver = DRIVERS[scenario.driver.kind](scenario, config, for_driver)
        self._sensors = None if blind else Sensors(scenario, for_sensors, config.vehicle.cg_to_front_bumper, epoch)
        self._judge, self._braked = Judge(config.vehicle), False
        self._drivetrain = Drivetrain.of(car, config.actuator, dt, self._driver.neutral(self._world))
        self._solid, self._count = [actor for actor in actors if not actor.spec.ghost], 0
        self._sense()
        self._follow_warm_up()

    @property
    def done(self) -> bool:
        end = self.scenario.duration + (self.scenario.overtime if self._braked and self._world.car.speed else 0.0)
        return self._judge.outcome.collision or self._world.time >= end - 1e-9

    def frame(self) -> Frame:
        return self._warm_up.frame() if self._warm_up else self._frame

    def truth(self) -> World:
        return self._world

    def advance(self, decision: Decision) -> None:
        if self._warm_up:
            self._warm_up.advance(decision)
            self._follow_warm_up()
            return
        world, self._braked = self._world, decision.brake > 0
        self._judge.watch_command(decision, self._controls)
        for since in self._drivetrain.follow(self._controls, decision):
            for actor in world.actors:
                actor.advance(world.time + since, self._drivetrain.step)
            self._judge.watch_traffic(world.car, self._solid)
        self._count += 1
        world.time = round(self._count / self.scenario.rate, 9)
        self._locate()
        self._judge.watch_road(world)
        self._sense()

    def _follow_warm_up(self) -> None:
        """While it lasts, the truth waits at the scenario's start, and only its time runs."""
        if self._warm_up and self._warm_up.done:
            self._warm_up = None
        self._world.time = self._warm_up.frame().time if self._warm_up else 0.0

    def _locate(self) -> None:
        world = self._world
        world.station, world.offset, direction = world.road.locate(world.car.position, world.station)
        world.heading = math.remainder(world.car.yaw - direction, math.tau)
        world.speed_across = (world.car.velocity * cmath.rect(1.0, -direction)).imag

    def _sense(self) -> None:
        world = self._world
        self._controls: DriverInput = self._driver.act(world)
        sensors, controls = self._sensors, self._controls
        self._frame = sensors.frame(world, controls) if sensors else Frame(world.time, None, controls)


def warm_up(scenario: Scenario, config: Config) -> Simulator:
    """The drive before a scenario, stamped so that it ends before time 0."""
    return Simulator(ordinary_drive(scenario), config, epoch=-scenario.warm_up - PAUSE)
