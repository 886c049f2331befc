"""Standard ROS messages to frame inputs. They are duck-typed, so objects of `rclpy` and of `rosbags` both serve."""

import math
from dataclasses import dataclass
from typing import Any

from handrail.frame import Ego, Kind, Obstacle
from handrail.messages.codec import stamp_seconds

# derived_object_msgs/Object.classification
_KINDS = {4: Kind.PEDESTRIAN, 5: Kind.BICYCLE, 6: Kind.CAR, 7: Kind.TRUCK, 8: Kind.MOTORCYCLE, 9: Kind.CAR}
_SPHERE, _CYLINDER, _CONE = 2, 3, 4  # shape_msgs/SolidPrimitive.type
_UNKNOWN_SIZE = 0.5  # m, for an object that comes without a shape


@dataclass(frozen=True, slots=True)
class Pose:
    """Where the car's centre of gravity is, in the frame in which objects are given."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def rotated(self, x: float, y: float) -> tuple[float, float]:
        """A vector of that frame in the car's axes."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return cos * x + sin * y, cos * y - sin * x

    def ahead(self, distance: float) -> "Pose":
        return Pose(self.x + distance * math.cos(self.yaw), self.y + distance * math.sin(self.yaw), self.yaw)

    def obstacle(
        self,
        id: int,
        kind: Kind | str,
        x: float,
        y: float,
        yaw: float,
        vx: float,
        vy: float,
        length: float,
        width: float,
        time: float | None = None,
    ) -> Obstacle:
        """An object of that frame, seen from the car."""
        position, velocity = self.rotated(x - self.x, y - self.y), self.rotated(vx, vy)
        turned = (yaw - self.yaw + math.pi) % math.tau - math.pi
        return Obstacle(id, kind, *position, turned, *velocity, length, width, time=time)


def yaw_of(quaternion: Any) -> float:
    """Never infinite, so its sine does not raise: a quaternion that is not finite gives NaN."""
    w, x, y, z = quaternion.w, quaternion.x, quaternion.y, quaternion.z
    if not math.isfinite(w + x + y + z):
        return math.nan
    return math.atan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)


def pose_of(odometry: Any) -> Pose:
    pose = odometry.pose.pose
    return Pose(pose.position.x, pose.position.y, yaw_of(pose.orientation))


def ego_of(odometry: Any, imu: Any | None = None) -> Ego:
    """From nav_msgs/Odometry and, where there is one, sensor_msgs/Imu.

    Lateral speed is left to be estimated: most odometry reports a flat zero for it.
    """
    twist, time = odometry.twist.twist, stamp_seconds(odometry.header.stamp)
    if imu is None:
        return Ego(twist.linear.x, twist.angular.z, time=time)
    return Ego(twist.linear.x, imu.angular_velocity.z, imu.linear_acceleration.x, time=time)


def obstacles_of(objects: Any, pose: Pose | None = None, own_id: int | None = None) -> tuple[Obstacle, ...]:
    """From derived_object_msgs/ObjectArray, given in the frame of `pose`, or without one in the car's own."""
    pose, time = pose or Pose(), stamp_seconds(objects.header.stamp)  # each object's own stamp can lag the array's
    return tuple(
        pose.obstacle(
            int(item.id),
            _KINDS.get(item.classification, Kind.UNKNOWN),
            item.pose.position.x,
            item.pose.position.y,
            yaw_of(item.pose.orientation),
            item.twist.linear.x,
            item.twist.linear.y,
            *footprint(item.shape),
            time=time,
        )
        for item in objects.objects
        if item.id != own_id
    )


def footprint(shape: Any) -> tuple[float, float]:
    """Length and width of a shape_msgs/SolidPrimitive."""
    sizes = [float(size) for size in shape.dimensions]
    if shape.type == _SPHERE and sizes:
        return 2.0 * sizes[0], 2.0 * sizes[0]
    if len(sizes) < 2:
        return _UNKNOWN_SIZE, _UNKNOWN_SIZE
    if shape.type in (_CYLINDER, _CONE):  # height, then radius
        return 2.0 * sizes[1], 2.0 * sizes[1]
    return sizes[0], sizes[1]
