"""Everything that one frame produced, for recording and reports."""

from dataclasses import dataclass

from handrail.frame import Decision, Frame
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.signals.request import Request
from handrail.signals.threat import Threat


@dataclass(slots=True)
class Cycle:
    frame: Frame
    driver: DriverEstimate
    behaviour: BehaviourEstimate
    threat: Threat  # holds the scene
    request: Request
    decision: Decision
