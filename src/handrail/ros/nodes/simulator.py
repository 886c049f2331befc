"""Handrail's simulator as the graph's car."""

import cmath
from dataclasses import asdict
from typing import Any

from handrail.frame import Decision, Frame
from handrail.ros.source_node import SourceNode
from handrail.sim.run import simulate, unassisted
from handrail.sim.scenario import load_scenario
from handrail.sim.simulator import Simulator
from handrail.vehicle.receiver import Receiver


class SimulatorNode(SourceNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", **options)
        self._scenario = load_scenario(str(self.given.get("scenario") or "demo"))
        self._simulator, self._receiver = Simulator(self._scenario, self.config), Receiver()
        car = self._simulator.truth().car
        self._origin, self._start_yaw = car.position, car.yaw
        self._track: list[tuple[float, ...]] = []

    def first(self) -> Frame:
        return self._simulator.frame()

    def following(self, decision: Decision | None) -> Frame | None:
        if self.recorded:
            world = self._simulator.truth()
            place = (world.car.position - self._origin) * cmath.rect(1.0, -self._start_yaw)
            self._track.append((world.time, place.real, place.imag, world.car.yaw - self._start_yaw))
        self._simulator.advance(self._receiver.step(decision, 1 / self._scenario.rate))
        return None if self._simulator.done else self._simulator.frame()

    def ending(self) -> dict[str, Any]:
        alone = simulate(self._scenario, self.config, unassisted)
        extra = asdict(self._simulator.outcome()) | {"unassisted": asdict(alone.outcome)}
        return {"extra": extra, "ghost": alone.poses.tolist(), "track": self._track}
