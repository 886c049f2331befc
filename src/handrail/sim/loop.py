"""What every closed loop has, whether its world is a scenario, a recording or another simulator."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from handrail.config.car import ActuatorConfig
from handrail.frame import Decision, DriverInput, Frame
from handrail.sim.actuators import Actuators
from handrail.sim.judge import Judge, Outcome
from handrail.sim.plants import Plant
from handrail.sim.world import Truth

MAX_STEP = 0.01  # s between updates of the actuators and checks for contact
CRUISE_THROTTLE = 0.2  # holds the speed
FULL_THROTTLE = 4.0  # m/s2 for each unit of the accelerator's travel


class ClosedLoop(ABC):
    """A run, a frame at a time: take `frame()`, answer with `advance(decision)`, until `done`."""

    _frame: Frame
    _truth: Truth
    _judge: Judge

    @property
    @abstractmethod
    def done(self) -> bool: ...

    def frame(self) -> Frame:
        return self._frame

    def truth(self) -> Truth:
        """The live state, for scoring and for drawing. Never for the product."""
        return self._truth

    def outcome(self) -> Outcome:
        return self._judge.outcome

    @abstractmethod
    def advance(self, decision: Decision) -> None: ...


@dataclass(slots=True)
class Drivetrain:
    """Carries the driver's controls and Handrail's command through the actuators to the plant."""

    car: Plant
    actuators: Actuators
    step: float  # s
    steps: int  # in a frame

    @classmethod
    def of(cls, car: Plant, config: ActuatorConfig, period: float, steer: float = 0.0) -> "Drivetrain":
        """`period` is the time between frames, and `steer` the road wheels' angle at the start."""
        steps = math.ceil(period / MAX_STEP - 1e-9)
        return cls(car, Actuators(config, period / steps, steer), period / steps, steps)

    def follow(self, controls: DriverInput, decision: Decision) -> Iterator[float]:
        """Move the car through one frame. After each step, yields how far into the frame that step began, s."""
        brake = max(controls.brake, decision.brake)
        engine = (controls.throttle - CRUISE_THROTTLE) * FULL_THROTTLE if not brake else 0.0
        for index in range(self.steps):
            self.actuators.advance(controls.steer + decision.steer, brake)
            self.car.advance(self.step, self.actuators.steer, -self.actuators.brake or engine, decision.yaw_moment)
            yield index * self.step
