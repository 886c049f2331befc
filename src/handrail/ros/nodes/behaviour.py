"""Scenes in, the other drivers' behaviour out."""

from typing import Any

from handrail.behaviour.stage import Behaviour
from handrail.messages import topics
from handrail.ros.stage_node import StageNode
from handrail.signals.scene import Scene


class BehaviourNode(StageNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("behaviour", topics.SCENE, topics.BEHAVIOUR, **options)

    def build(self) -> Behaviour:
        return Behaviour(self.config)

    def step(self, message: Any, *earlier: Any) -> None:
        self.answer(message, self.stage.step(message.read(Scene)))
