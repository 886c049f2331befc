"""Autoware's messages, of `autoware_*_msgs` and the older `autoware_auto_*_msgs` alike."""

import math
from typing import Any

from handrail.frame import Kind, Obstacle, TurnSignal
from handrail.logs.mapped.signals import Values
from handrail.messages.standard import Pose, yaw_of

_KINDS = {1: Kind.CAR, 2: Kind.TRUCK, 3: Kind.TRUCK, 4: Kind.TRUCK, 5: Kind.MOTORCYCLE, 6: Kind.BICYCLE}
_KINDS[7] = Kind.PEDESTRIAN
_HARMLESS = (10, 11)  # ObjectClassification: can be driven over, or under
_CYLINDER, _POLYGON = 1, 2  # Shape.type
_TURN_SIGNALS = {2: TurnSignal.LEFT, 3: TurnSignal.RIGHT}
_STEERS_ITSELF = (1, 2)  # ControlModeReport: autonomous, and autonomous in steering only


def velocity(report: Any) -> Values:
    return {"speed": report.longitudinal_velocity, "yaw_rate": report.heading_rate}


def steering(report: Any) -> Values:
    return {"steer": report.steering_tire_angle}


def turn_signal(report: Any) -> Values:
    return {"turn_signal": _TURN_SIGNALS.get(report.report, TurnSignal.NONE)}


def control_mode(report: Any) -> Values:
    return {"automated": report.mode in _STEERS_ITSELF}


def obstacles(message: Any, pose: Pose) -> tuple[Obstacle, ...]:
    """From TrackedObjects or PredictedObjects, given in the frame of `pose`."""
    found = []
    for item in message.objects:
        label = max(item.classification, key=lambda guess: guess.probability).label if item.classification else 0
        if label in _HARMLESS:
            continue
        motion = item.kinematics
        prefix = "" if hasattr(motion, "pose_with_covariance") else "initial_"
        place = getattr(motion, f"{prefix}pose_with_covariance").pose
        speed = getattr(motion, f"{prefix}twist_with_covariance").twist.linear  # in the object's own axes
        yaw = yaw_of(place.orientation)
        cos, sin = math.cos(yaw), math.sin(yaw)
        ahead, left, length, width = _box(item.shape)
        x, y = place.position.x + cos * ahead - sin * left, place.position.y + sin * ahead + cos * left
        vx, vy = cos * speed.x - sin * speed.y, sin * speed.x + cos * speed.y
        uuid = int.from_bytes(bytes(item.object_id.uuid), "little")
        number = (uuid ^ uuid >> 64) % (2**63 - 1)
        found.append(pose.obstacle(number, _KINDS.get(label, Kind.UNKNOWN), x, y, yaw, vx, vy, length, width))
    return tuple(found)


def _box(shape: Any) -> tuple[float, float, float, float]:
    """Its centre in the object's own frame, its length and its width."""
    if shape.type == _POLYGON and shape.footprint.points:
        xs, ys = [point.x for point in shape.footprint.points], [point.y for point in shape.footprint.points]
        return 0.5 * (max(xs) + min(xs)), 0.5 * (max(ys) + min(ys)), max(xs) - min(xs), max(ys) - min(ys)
    return 0.0, 0.0, shape.dimensions.x, shape.dimensions.x if shape.type == _CYLINDER else shape.dimensions.y
