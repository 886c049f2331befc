"""What a CommonRoad file holds. Points are complex numbers, x + iy, in the map's frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from handrail.frame import Kind, Marking
from handrail.signals.arrays import Floats

Points = NDArray[np.complex128]
DRIVEN = (Kind.CAR, Kind.TRUCK, Kind.MOTORCYCLE)


@dataclass(frozen=True, eq=False)
class Lanelet:
    id: int
    left: Points
    right: Points
    left_marking: Marking | None  # None where the file does not say
    right_marking: Marking | None
    successors: tuple[int, ...]
    predecessors: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class RoadUser:
    """One box at consecutive time steps. A static one has a single state that holds throughout."""

    id: int
    kind: Kind
    length: float
    width: float
    static: bool
    first_step: int
    position: Points
    yaw: Floats  # unwrapped
    velocity: Points

    def index(self, step: int) -> int | None:
        """Into the arrays, or None while it is not in the recording."""
        if self.static:
            return 0
        return step - self.first_step if 0 <= step - self.first_step < len(self.yaw) else None


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    version: str
    time_step: float  # s
    lanelets: dict[int, Lanelet]
    users: dict[int, RoadUser]
    notes: tuple[str, ...] = ()  # what the file holds that could not be used

    @property
    def cars(self) -> list[int]:
        """The ids that can be the ego."""
        return [user.id for user in self.users.values() if user.kind in DRIVEN and len(user.yaw) > 1]

    @property
    def states(self) -> int:
        return sum(len(user.yaw) for user in self.users.values())
