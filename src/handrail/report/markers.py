"""The scene as a visualization_msgs/MarkerArray, for RViz and Foxglove, in the graph and in recorded bags alike."""

import math
from typing import Any

import numpy as np

from handrail.config.car import VehicleConfig
from handrail.frame import Decision, Marking
from handrail.messages.codec import Encoder
from handrail.report.picture import corners, picture
from handrail.signals.arrays import Floats
from handrail.signals.request import Request
from handrail.signals.threat import Threat

_CUBE, _LINE_STRIP, _LINE_LIST, _TEXT = 1, 4, 5, 9  # Marker.type
_ADD, _DELETE_ALL = 0, 3  # Marker.action
_HEIGHT = 1.5  # m, of every box
_COLOURS = {  # as in the report
    "car": (0.23, 0.51, 0.96, 1.0),
    "objects": (0.58, 0.64, 0.72, 0.9),
    "hazard": (0.94, 0.27, 0.27, 0.9),
    "road": (0.9, 0.9, 0.9, 1.0),
    "course": (0.98, 0.57, 0.24, 1.0),
    "plan": (0.18, 0.83, 0.75, 1.0),
    "corridor": (0.18, 0.83, 0.75, 0.5),
    "reachable": (0.65, 0.55, 0.98, 0.7),
    "reason": (1.0, 1.0, 1.0, 1.0),
}


class Markers:
    """Builds messages of the encoder's classes: `Encoder.for_rclpy()` or `Encoder.for_rosbags(typestore)`."""

    def __init__(self, encoder: Encoder, vehicle: VehicleConfig) -> None:
        self._encoder, self._vehicle = encoder, vehicle
        self._point = self._class("geometry_msgs/Point")
        self._marker = self._class("visualization_msgs/Marker")
        colour = self._class("std_msgs/ColorRGBA")
        self._colours = {name: colour(**dict(zip("rgba", rgba, strict=True))) for name, rgba in _COLOURS.items()}
        self._origin = self._pose(0.0, 0.0, 0.0, 0.0)
        self._unused = {} if hasattr(self._marker, "get_fields_and_field_types") else self._rosbags_defaults()

    def message(self, threat: Threat, request: Request, decision: Decision, time: float | None = None) -> Any:
        """One cycle in `base_link`, stamped with `time` or the scene's. It replaces the markers before it."""
        self._header = self._encoder.header(threat.scene.time if time is None else time)
        self._markers: list[Any] = []
        seen, vehicle = picture(threat, request), self._vehicle
        self._add("car", _CUBE, (1.0, 1.0, 1.0), action=_DELETE_ALL)
        middle = 0.5 * (vehicle.cg_to_front_bumper - vehicle.cg_to_rear_bumper)
        self._box("car", middle, 0.0, 0.0, vehicle.length, vehicle.width)
        alert = decision.acting or decision.warning
        for row, box in zip(seen.rows.tolist(), seen.objects.tolist(), strict=True):
            self._box("hazard" if alert and row == threat.measures.row else "objects", *box)
        for offset, marking in seen.lines:
            line = seen.line(offset)
            if marking == Marking.DASHED:
                self._line("road", line[: len(line) // 2 * 2], 0.12, _LINE_LIST)  # every second stretch
            else:
                self._line("road", line, 0.25 if marking == Marking.EDGE else 0.12)
        self._line("course", seen.course, 0.2)
        self._line("plan", seen.plan, 0.25)
        self._line("corridor", np.concatenate((seen.corridor, seen.corridor[:1])), 0.08)
        self._line("reachable", corners(seen.reaches)[:, [0, 1, 1, 2, 2, 3, 3, 0]].reshape(-1, 2), 0.06, _LINE_LIST)
        if text := decision.reason or decision.diagnostic:
            self._add("reason", _TEXT, (0.0, 0.0, 1.0), self._pose(0.0, 0.0, 2.0 * _HEIGHT, 0.0), text=text)
        return self._class("visualization_msgs/MarkerArray")(markers=self._markers)

    def _box(self, name: str, x: float, y: float, yaw: float, length: float, width: float) -> None:
        if math.isfinite(x + y + yaw + length + width):
            self._add(name, _CUBE, (length, width, _HEIGHT), self._pose(x, y, 0.5 * _HEIGHT, yaw))

    def _line(self, name: str, points: Floats, width: float, kind: int = _LINE_STRIP) -> None:
        if len(points) > 1 and np.isfinite(points).all():
            # Millimetres are plenty, and float32's zero bits let the bag compress.
            spots = [self._point(x=x, y=y, z=0.0) for x, y in points.astype(np.float32).tolist()]
            self._add(name, kind, (width, 0.0, 0.0), points=spots)

    def _add(self, name: str, kind: int, size: tuple[float, float, float], pose: Any = None, **fields: Any) -> None:
        scale = self._class("geometry_msgs/Vector3")(x=float(size[0]), y=float(size[1]), z=float(size[2]))
        fields = {"action": _ADD, **self._unused, **fields}
        fields |= {"header": self._header, "ns": name, "id": len(self._markers), "type": kind, "scale": scale}
        self._markers.append(self._marker(pose=pose or self._origin, color=self._colours[name], **fields))

    def _pose(self, x: float, y: float, z: float, yaw: float) -> Any:
        turn = self._class("geometry_msgs/Quaternion")(x=0.0, y=0.0, z=math.sin(0.5 * yaw), w=math.cos(0.5 * yaw))
        return self._class("geometry_msgs/Pose")(position=self._point(x=x, y=y, z=z), orientation=turn)

    def _rosbags_defaults(self) -> dict[str, Any]:
        """Unlike those of `rclpy`, the classes of `rosbags` need every field."""
        nothing = np.zeros(0, np.uint8)
        return {
            "lifetime": self._class("builtin_interfaces/Duration")(sec=0, nanosec=0),
            "texture": self._class("sensor_msgs/CompressedImage")(self._encoder.header(0.0, ""), "", nothing),
            "mesh_file": self._class("visualization_msgs/MeshFile")("", nothing),
            **dict.fromkeys(("frame_locked", "mesh_use_embedded_materials"), False),
            **dict.fromkeys(("text", "texture_resource", "mesh_resource"), ""),
            **{name: [] for name in ("points", "colors", "uv_coordinates")},
        }

    def _class(self, name: str) -> Any:
        return self._encoder.message_class(name.replace("/", "/msg/"))
