"""Frames in, scenes out."""

from typing import Any

from handrail.frame import Decision
from handrail.messages import topics
from handrail.messages.codec import decode, decode_frame
from handrail.perception.stage import Perception
from handrail.ros.health import Level
from handrail.ros.stage_node import StageNode


class PerceptionNode(StageNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("perception", topics.FRAME, topics.SCENE, [topics.DECISION], **options)

    def build(self) -> Perception:
        return Perception(self.config)

    def step(self, message: Any, *earlier: Any) -> None:
        frame, malformed = decode_frame(message)
        scene = self.stage.step(frame, decode(Decision, earlier[0]) if earlier[0] else Decision())
        self.answer(message, scene)
        self.report("frame", malformed)
        self.report("input", scene.diagnostic, Level.WARN if scene.usable else Level.ERROR)
