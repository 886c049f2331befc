"""Where the sensors sit on the car, from /tf_static, in the plane."""

from collections.abc import Iterable
from typing import Any

from handrail.messages.standard import Pose, yaw_of

CAR_FRAMES = ("", "base_link", "base_footprint")
_LONGEST_CHAIN = 32


class Mounts:
    def __init__(self, messages: Iterable[Any]) -> None:
        self._parents: dict[str, tuple[str, Pose]] = {}
        for message in messages:
            for link in message.transforms:
                shift, yaw = link.transform.translation, yaw_of(link.transform.rotation)
                parent = link.header.frame_id.lstrip("/")
                self._parents[link.child_frame_id.lstrip("/")] = parent, Pose(shift.x, shift.y, yaw)

    def car_in(self, frame: str, car_frame: str) -> Pose | None:
        """The car's origin in a frame that is fixed to it; `None` for any other frame."""
        x = y = yaw = 0.0  # of that frame in its ancestor
        for _ in range(_LONGEST_CHAIN):
            if frame in (car_frame, *CAR_FRAMES):
                return Pose(*Pose(0.0, 0.0, yaw).rotated(-x, -y), -yaw)
            if frame not in self._parents:
                break
            frame, link = self._parents[frame]
            dx, dy = Pose(0.0, 0.0, -link.yaw).rotated(x, y)
            x, y, yaw = link.x + dx, link.y + dy, yaw + link.yaw
        return None
