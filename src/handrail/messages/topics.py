"""The topics between the stages, in the graph and in recorded bags alike."""

from dataclasses import dataclass

from handrail.frame import Decision, Frame
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.signals.request import Request
from handrail.signals.scene import Scene
from handrail.signals.threat import Threat

PACKAGE = "handrail_msgs"
CAR_FRAME = "base_link"  # origin at the centre of gravity


@dataclass(frozen=True, slots=True)
class Topic:
    name: str  # relative, so that a namespace applies; in a bag it follows a slash
    carries: type

    @property
    def type_name(self) -> str:
        return f"{PACKAGE}/msg/{self.carries.__name__}"


FRAME = Topic("handrail/frame", Frame)
SCENE = Topic("handrail/scene", Scene)
DRIVER = Topic("handrail/driver_estimate", DriverEstimate)
BEHAVIOUR = Topic("handrail/behaviour", BehaviourEstimate)
THREAT = Topic("handrail/threat", Threat)
REQUEST = Topic("handrail/request", Request)
DECISION = Topic("handrail/decision", Decision)
TOPICS = (FRAME, SCENE, DRIVER, BEHAVIOUR, THREAT, REQUEST, DECISION)

# The topic of each field of `signals.cycle.Cycle`. The scene is inside the threat.
CYCLE_TOPICS = {
    "frame": FRAME,
    "driver": DRIVER,
    "behaviour": BEHAVIOUR,
    "threat": THREAT,
    "request": REQUEST,
    "decision": DECISION,
}

MARKERS = "handrail/markers"  # visualization_msgs/MarkerArray
COMMAND = "handrail/command"  # handrail_msgs/Command
ARM = "handrail/arm"  # std_srvs/SetBool
READY = "handrail/ready"  # std_msgs/String: the name of each node, once it is connected
SOURCE_END = "handrail/source_end"  # std_msgs/String: JSON for the recorder, from the simulator or player
RECORDED = "handrail/recorded"  # std_msgs/UInt64: the sequence number of the last recorded cycle
DIAGNOSTICS = "/diagnostics"
