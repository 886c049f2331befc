"""What goes into Handrail and what comes out.

SI units, radians, ISO 8855 axes (x forward, y left, left turns positive), origin at the centre of gravity.
Numbers are not checked here: perception does that, so that a bad one degrades a cycle instead of raising.
Each input has an optional `time`, for when it was measured earlier than the frame that carries it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

from handrail.errors import InputError


class _Choice(StrEnum):
    @classmethod
    def _missing_(cls, value: object) -> Self:
        for member in cls:
            if isinstance(value, str) and member.value == value.strip().lower():
                return member
        raise InputError(f"{value!r} is not a {cls.__name__}; use one of: {', '.join(cls)}")


class TurnSignal(_Choice):
    NONE = "none"
    LEFT = "left"
    RIGHT = "right"


class Marking(_Choice):
    DASHED = "dashed"
    SOLID = "solid"
    EDGE = "edge"


class Kind(_Choice):
    CAR = "car"
    TRUCK = "truck"
    MOTORCYCLE = "motorcycle"
    BICYCLE = "bicycle"
    PEDESTRIAN = "pedestrian"
    UNKNOWN = "unknown"


class Status(_Choice):
    OK = "ok"
    DEGRADED = "degraded"
    OFF = "off"


@dataclass(frozen=True, slots=True)
class Ego:
    """The car's own motion."""

    speed: float  # m/s, negative in reverse
    yaw_rate: float = 0.0  # rad/s
    acceleration: float = 0.0  # m/s2, forward
    lateral_speed: float | None = None  # m/s; estimated when None
    time: float | None = None


@dataclass(frozen=True, slots=True)
class DriverInput:
    """What the person is doing."""

    steer: float = 0.0  # rad at the road wheels, without the overlay
    brake: float = 0.0  # m/s2 that the pedal asks for
    throttle: float = 0.0  # 0 to 1
    turn_signal: TurnSignal | str = TurnSignal.NONE
    time: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "turn_signal", TurnSignal(self.turn_signal))


@dataclass(frozen=True, slots=True)
class Lane:
    """The lane that the centre of gravity is in. It jumps to the next lane when a line is crossed."""

    offset: float  # m, the car left of the lane centre
    heading: float  # rad, the car's nose left of the lane's direction
    width: float = 3.5  # m
    distance: Sequence[float] = (0.0,)  # m along the centre line, increasing
    curvature: Sequence[float] = (0.0,)  # 1/m at each distance; linear between them, held beyond
    left: Marking | str = Marking.DASHED
    right: Marking | str = Marking.DASHED
    room_left: float = 0.0  # m of drivable width beyond the line
    room_right: float = 0.0
    time: float | None = None
    confidence: float | None = None  # 0 to 1, the camera's own

    def __post_init__(self) -> None:
        object.__setattr__(self, "left", Marking(self.left))
        object.__setattr__(self, "right", Marking(self.right))


@dataclass(frozen=True, slots=True)
class Obstacle:
    """One tracked object, as a box in the car's frame."""

    id: int | str | None  # only a hint: objects are told apart by their motion
    kind: Kind | str = Kind.UNKNOWN
    x: float = 0.0  # m, box centre
    y: float = 0.0
    yaw: float = 0.0  # rad
    vx: float = 0.0  # m/s over the ground, in the car's axes
    vy: float = 0.0
    length: float = 4.5  # m
    width: float = 1.8
    acceleration: float | None = None  # m/s2 along its own heading; estimated when None
    time: float | None = None
    confidence: float | None = None  # 0 to 1, the sensor's own, that the object exists
    position_sigma: tuple[float, float] | None = None  # m, standard deviations along x and y; learned when None
    velocity_sigma: tuple[float, float] | None = None  # m/s, the same

    def __post_init__(self) -> None:
        if type(self.kind) is not Kind:  # the look-up would double the cost of building one
            object.__setattr__(self, "kind", Kind(self.kind))


@dataclass(frozen=True, slots=True)
class Frame:
    """All inputs for one cycle. `None` marks an input that is missing; an empty road is `obstacles=()`."""

    time: float  # s, on any clock
    ego: Ego | None
    driver: DriverInput | None
    lane: Lane | None = None
    obstacles: Sequence[Obstacle] | None = ()
    friction: float | None = None  # the car's own estimate of the tyre-road friction coefficient


@dataclass(frozen=True, slots=True)
class Decision:
    """The command for one cycle, after the gate."""

    steer: float = 0.0  # rad at the road wheels, to add to the driver's; exactly 0.0 when idle
    brake: float = 0.0  # m/s2; the car takes the larger of this and the pedal; exactly 0.0 when idle
    warning: bool = False
    reason: str = ""  # which hazard, in words; empty when idle
    status: Status = Status.OK
    diagnostic: str = ""  # why the status is not ok
    overridden: bool = False  # the driver has taken authority back
    yaw_moment: float = 0.0  # N m by differential braking; only mode `blended` can ask for it
    time: float = 0.0  # s, of the frame that this answers
    risk: float = 0.0  # the probability of a crash or a departure within 4 s, if the driver is left alone

    @property
    def acting(self) -> bool:
        return self.steer != 0.0 or self.brake != 0.0 or self.yaw_moment != 0.0
