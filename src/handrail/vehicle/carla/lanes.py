"""The lane at a pose, from OpenDRIVE text. CARLA's client library reads the map; that needs no server."""

import math
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from handrail.errors import InputError
from handrail.frame import Lane, Marking
from handrail.messages.standard import Pose

_STEPS = (2.0, 3.0, *[5.0] * 11, *[10.0] * 12)  # m between the points of the preview
_LOST = 3.0  # m beyond the nearest lane's edge, from where it no longer is the car's lane
_ACROSS = math.radians(60)  # a car that points further across the lane does not follow it
_TURNING = 1 / 50.0  # 1/m; a way through a junction that bends more is the driver's to choose
_TRAFFIC = {"Driving", "Bidirectional", "Entry", "Exit", "OnRamp", "OffRamp"}
_DRIVABLE = _TRAFFIC | {"Shoulder", "Stop", "Parking"}
_MOST_LANES = 12
_DOUBLE = {"SolidBroken": (Marking.SOLID, Marking.DASHED), "BrokenSolid": (Marking.DASHED, Marking.SOLID)}


class OpenDriveLanes:
    def __init__(self, opendrive: str) -> None:
        try:
            import carla
        except ImportError:
            raise InputError("lanes from OpenDRIVE need CARLA's client library: install the `carla` extra") from None
        try:
            if fromstring(opendrive).find("road/planView/geometry") is None:  # the library would crash on it
                raise InputError("the OpenDRIVE map has no road")
            self._map = carla.Map("map", opendrive)
        except (ParseError, DefusedXmlException, RuntimeError) as error:
            raise InputError(f"the OpenDRIVE map cannot be read: {error}") from error
        self._location = carla.Location

    def lane(self, pose: Pose, height: float = 0.0) -> Lane | None:
        """None in a junction, off the road, or across it. The pose is in the bridge's `map` frame."""
        if not abs(pose.x) + abs(pose.y) + abs(pose.yaw) + abs(height) < 1e7:
            return None
        point = self._map.get_waypoint(self._location(pose.x, -pose.y, height))  # the library is left-handed
        if point is None or point.is_junction:
            return None
        against = abs(_wrapped(pose.yaw - _pose(point, False).yaw)) > math.pi / 2
        centre = _pose(point, against)
        along, offset = centre.rotated(pose.x - centre.x, pose.y - centre.y)
        heading = _wrapped(pose.yaw - centre.yaw)
        if math.hypot(along, offset) > point.lane_width / 2 + _LOST or abs(heading) > _ACROSS:
            return None
        (left, room_left), (right, room_right) = (_side(point, inner) for inner in (not against, against))
        distance, curvature = _preview(point, against)
        heading -= curvature[0] * along  # for an outer lane in a bend, the library's point is not quite abreast
        return Lane(offset, heading, point.lane_width, distance, curvature, left, right, room_left, room_right)


def _wrapped(angle: float) -> float:
    return (angle + math.pi) % math.tau - math.pi


def _pose(point: Any, against: bool) -> Pose:
    transform = point.transform
    return Pose(transform.location.x, -transform.location.y, math.pi * against - math.radians(transform.rotation.yaw))


def _preview(point: Any, against: bool) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Mean curvature between points ahead. At a fork it keeps as straight as it can."""
    distances, curvatures, travelled = [], [], 0.0
    here = _pose(point, against)
    for step in _STEPS:
        ways = []
        for following in point.previous(step) if against else point.next(step):
            there = _pose(following, against)
            length = max(math.hypot(there.x - here.x, there.y - here.y), 0.1)
            ways.append((_wrapped(there.yaw - here.yaw) / length, length, following, there))
        if not ways:
            break
        if len(ways) > 1:  # just past a fork the ways are still alike
            ways.sort(key=lambda way: _turn_ahead(way[2], against, here))
        curvature, length, point, here = ways[0]
        turning = point.is_junction and abs(curvature) > _TURNING
        distances.append(travelled + length / 2)
        curvatures.append(0.0 if turning else curvature)
        travelled += length
        if turning:
            break
    return (0.0, *distances), (curvatures[0] if curvatures else 0.0, *curvatures)


def _turn_ahead(point: Any, against: bool, start: Pose) -> float:
    further = (point.previous if against else point.next)(20.0) or [point]
    return min(abs(_wrapped(_pose(way, against).yaw - start.yaw)) for way in further)


def _side(point: Any, inner: bool) -> tuple[Marking, float]:
    """The line and the drivable width beyond it, on the left (`inner`) or right of the lane's own direction."""
    line = point.left_lane_marking if inner else point.right_lane_marking
    kind, kinds, room, lane = str(line.type) if line else "NONE", [], 0.0, point
    for _ in range(_MOST_LANES):
        # Past the centre line lanes run the other way, so their left is our right.
        lane = lane.get_left_lane() if inner == (lane.lane_id * point.lane_id > 0) else lane.get_right_lane()
        if lane is None or str(lane.lane_type) not in _DRIVABLE:
            break
        kinds.append(str(lane.lane_type))
        room += lane.lane_width
        if kinds[-1] not in _TRAFFIC:  # what lies beyond a shoulder may be behind a barrier that no topic lists
            break
    if room <= 0.0 or kind in ("Curb", "Grass"):
        return Marking.EDGE, 0.0
    if kind in _DOUBLE:
        # OpenDRIVE names a double line from the inside out, and the centre line from left to right.
        return _DOUBLE[kind][inner and point.lane_id != 1], room
    crossable = kinds[0] in _TRAFFIC and kind not in ("Solid", "SolidSolid")
    return (Marking.DASHED if crossable else Marking.SOLID), room
