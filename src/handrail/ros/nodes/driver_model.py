"""Scenes in, our own driver's steering law out. On a car it also keeps the driver's profile."""

import math
from functools import cached_property
from typing import Any

from handrail.driver_model.stage import DriverModel
from handrail.messages import topics
from handrail.ros.keeper import Keeper, profile_path
from handrail.ros.stage_node import StageNode
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Scene
from handrail.vehicle.profile import load_profile, save_profile


class DriverModelNode(StageNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("driver_model", topics.SCENE, topics.DRIVER, **options)

    @cached_property
    def _keeper(self) -> Keeper[DriverEstimate]:
        return Keeper(self, "profile", profile_path(self), save_profile)

    def build(self) -> DriverModel:
        return DriverModel(self.config, self._keeper.load(load_profile))

    def step(self, message: Any, *earlier: Any) -> None:
        self._keeper.unsaved = self.stage.step(message.read(Scene))
        self.answer(message, self._keeper.unsaved)

    def poll(self) -> float:
        self._keeper.poll()
        return math.inf

    def close(self) -> None:
        self._keeper.close()
