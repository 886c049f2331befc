"""Scenes and the two estimates in, the threat out."""

from typing import Any

from handrail.frame import Status
from handrail.messages import topics
from handrail.ros.health import Level
from handrail.ros.stage_node import StageNode
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Scene
from handrail.threat.stage import ThreatAssessment


class ThreatNode(StageNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("threat", topics.SCENE, topics.THREAT, [topics.DRIVER, topics.BEHAVIOUR], **options)

    def build(self) -> ThreatAssessment:
        return ThreatAssessment(self.config)

    def step(self, message: Any, *earlier: Any) -> None:
        scene = message.read(Scene)
        if lost := [topic.name for topic, recent in self.feedback.items() if recent.lost]:
            cause = f"no {' and no '.join(lost)}: the prior stands in"
            self.report("estimates", cause, Level.WARN)
            scene.status, scene.diagnostic = Status.DEGRADED, scene.diagnostic or cause
        driver = earlier[0].read(DriverEstimate) if earlier[0] else DriverEstimate()
        behaviour = earlier[1].read(BehaviourEstimate) if earlier[1] else BehaviourEstimate()
        self.answer(message, self.stage.step(scene, driver, behaviour))
