"""Scenes and the two estimates in, the threat out."""

from typing import Any

from handrail.frame import Status
from handrail.messages import topics
from handrail.messages.codec import decode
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
        if lost := [topic.name for topic, recent in self.feedback.items() if recent.lost]:
            cause = f"no {' and no '.join(lost)}: the prior stands in"
            self.report("estimates", cause, Level.WARN)
            message.status, message.diagnostic = Status.DEGRADED.value, message.diagnostic or cause
        driver = decode(DriverEstimate, earlier[0]) if earlier[0] else DriverEstimate()
        behaviour = decode(BehaviourEstimate, earlier[1]) if earlier[1] else BehaviourEstimate()
        scene = decode(Scene, message)
        threat = self.stage.step(scene, driver, behaviour)
        self.answer(message, threat, **({"scene": message} if threat.scene is scene else {}))
