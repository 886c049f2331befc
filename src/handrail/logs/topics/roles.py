"""Which message types can fill each role of a topic mapping, and which topics of a bag do."""

from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from handrail.frame import DriverInput, Ego
from handrail.logs.bags.storage import Topic
from handrail.logs.mapped.mapping import Mapping
from handrail.logs.mapped.signals import Values
from handrail.logs.topics import autoware
from handrail.messages.codec import decode


class Reader(NamedTuple):
    gives: str  # the signals, or the inputs, divided by spaces
    read: Callable[[Any], Values] | None = None  # `None` where more than the one message is needed


def _twist(message: Any) -> Values:
    twist = getattr(message.twist, "twist", message.twist)
    return {"speed": twist.linear.x, "yaw_rate": twist.angular.z}


def _ego(message: Any) -> Values:
    ego = decode(Ego, message)
    values = {"speed": ego.speed, "yaw_rate": ego.yaw_rate, "acceleration": ego.acceleration}
    return values if ego.lateral_speed is None else values | {"lateral_speed": ego.lateral_speed}


def _driver(message: Any) -> Values:
    driver = decode(DriverInput, message)
    return {
        "steer": driver.steer,
        "brake": driver.brake,
        "throttle": driver.throttle,
        "turn_signal": driver.turn_signal,
    }


# By role, then by the type's name without its package; the preferred come first.
# An IMU gives only its yaw rate: its acceleration holds the slope and the lever arm of an unknown mount.
READERS: dict[str, dict[str, Reader]] = {
    "motion": {
        "Odometry": Reader("speed yaw_rate", _twist),
        "Ego": Reader("speed yaw_rate acceleration", _ego),
        "VelocityReport": Reader("speed yaw_rate", autoware.velocity),
        "TwistWithCovarianceStamped": Reader("speed yaw_rate", _twist),
        "TwistStamped": Reader("speed yaw_rate", _twist),
    },
    "imu": {"Imu": Reader("yaw_rate", lambda imu: {"yaw_rate": imu.angular_velocity.z})},
    "driver": {
        "DriverInput": Reader("steer brake throttle turn_signal", _driver),
        "SteeringReport": Reader("steer", autoware.steering),
        "AckermannDriveStamped": Reader("steer", lambda message: {"steer": message.drive.steering_angle}),
        "CarlaEgoVehicleControl": Reader("steer brake throttle"),
        "CarlaEgoVehicleStatus": Reader("steer brake throttle"),
    },
    "turn_signal": {"TurnIndicatorsReport": Reader("turn_signal", autoware.turn_signal)},
    "control_mode": {"ControlModeReport": Reader("automated", autoware.control_mode)},
    "objects": dict.fromkeys(("TrackedObjects", "PredictedObjects", "ObjectArray"), Reader("objects")),
    "lane": dict.fromkeys(("Lane", "CarlaWorldInfo", "String"), Reader("lane")),
    "vehicle": {"CarlaEgoVehicleInfo": Reader("")},
    "status": {"CarlaEgoVehicleStatus": Reader("acceleration")},
}
_OWN_ONLY = ("Ego", "DriverInput", "Lane")  # other packages have types of these names too


def short_type(topic: Topic) -> str:
    package, _, name = topic.type.partition("/msg/")
    return "" if name in _OWN_ONLY and package != "handrail_msgs" else name


def matching(topics: Sequence[Topic], pattern: str) -> list[Topic]:
    return [topic for topic in topics if fnmatchcase(_rooted(topic.name), _rooted(pattern))]


def assign(mapping: Mapping, topics: Sequence[Topic]) -> tuple[dict[str, Topic], list[str]]:
    """The topic for each role that the bag can fill, and notes on what was doubtful."""
    roles, notes = {}, []
    for role, patterns in mapping.topics.items():
        types = list(READERS[role])
        for pattern in patterns:
            named = matching(topics, pattern)
            # Any text could be on a String topic, so one is taken for a map only where the pattern says so.
            fitting = [t for t in named if short_type(t) in types and (short_type(t) != "String" or pattern != "*")]
            if fitting:
                fitting.sort(key=lambda topic: (types.index(short_type(topic)), "cmd" in topic.name, len(topic.name)))
                roles[role] = fitting[0]
                if others := {t.name for t in fitting if t.type == fitting[0].type} - {fitting[0].name}:
                    notes.append(f"{role} is read from {fitting[0].name}, not from {', '.join(sorted(others)):.200}")
                break
            if len(patterns) == 1 and "*" not in pattern:
                cause = f"is a {named[0].type}, not one of {', '.join(types)}" if named else "has no messages"
                notes.append(f"{role}: the topic {pattern} {cause}")
    return roles, notes


def _rooted(name: str) -> str:
    return name if name.startswith(("/", "*")) else f"/{name}"
