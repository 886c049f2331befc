"""The threat in, a request to the gate out."""

from typing import Any

from handrail.controller.stage import Controller
from handrail.messages import topics
from handrail.ros.health import Level
from handrail.ros.stage_node import StageNode
from handrail.signals.threat import Threat


class ControllerNode(StageNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("controller", topics.THREAT, topics.REQUEST, **options)
        self.figures["mode"] = self.config.controller.mode
        self.get_logger().info(f"mode {self.config.controller.mode}")

    def build(self) -> Controller:
        return Controller(self.config)

    def step(self, message: Any, *earlier: Any) -> None:
        request = self.stage.step(message.read(Threat))
        self.answer(message, request)
        self.report("request", request.diagnostic, Level.WARN)
