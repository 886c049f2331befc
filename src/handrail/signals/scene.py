"""Perception's result: one checked, time-aligned view of the car, the road and the traffic."""

from dataclasses import dataclass, field

import numpy as np

from handrail.frame import Decision, Kind, Marking, Status, TurnSignal
from handrail.signals.arrays import Floats, Ints, floats, ints
from handrail.signals.calibration import Calibration, Grip

STATION_STEP = 2.0  # m
STATIONS: Floats = np.arange(-40.0, 240.0 + STATION_STEP, STATION_STEP)  # m along the road; the car is at 0
KINDS = tuple(Kind)  # `Tracks.kind` indexes this
NO_OBJECTS = "object input is missing"  # in the diagnostic of a scene, where the controller reads it
PEDESTRIAN, BICYCLE, UNKNOWN = map(KINDS.index, (Kind.PEDESTRIAN, Kind.BICYCLE, Kind.UNKNOWN))


@dataclass(slots=True)
class Car:
    """The car and its driver's controls. Always finite: the last good values stand in for bad ones."""

    speed: float = 0.0  # m/s
    lateral_speed: float = 0.0  # m/s
    yaw_rate: float = 0.0  # rad/s
    acceleration: float = 0.0  # m/s2
    curvature: float = 0.0  # 1/m of its own path, smoothed
    steady_curvature: float = 0.0  # 1/m, the same over the last second or two
    steer: float = 0.0  # rad, the driver's own road-wheel angle
    steer_rate: float = 0.0  # rad/s of the same
    brake: float = 0.0  # m/s2 asked for by the pedal
    throttle: float = 0.0
    turn_signal: TurnSignal = TurnSignal.NONE
    yaw_rate_bias: float = 0.0  # rad/s that have been taken off the gyro's reading to give `yaw_rate`
    steer_zero: float = 0.0  # rad that have been taken off the sensor's reading to give `steer`
    extra_understeer: float = 0.0  # rad per m/s2 beyond that of the configured vehicle
    since_braking: float = 60.0  # s since the driver last braked, up to a minute

    @property
    def wheel_reading(self) -> float:
        """`steer` as its sensor reads it, which stays the same under still hands while the zero is being learned."""
        return self.steer + self.steer_zero


@dataclass(slots=True)
class Road:
    """The lane, or the car's own path where `seen` is false."""

    seen: bool = False
    offset: float = 0.0  # m, the car left of the centre line
    heading: float = 0.0  # rad
    width: float = 3.5  # m
    left: Marking = Marking.DASHED
    right: Marking = Marking.DASHED
    room_left: float = 0.0  # m
    room_right: float = 0.0
    shift: float = 0.0  # m that the centre line jumped to the left in this frame, when a line was crossed
    curvature: Floats = field(default_factory=lambda: np.zeros(len(STATIONS)), metadata={"row_shape": ()})  # 1/m
    # Standard deviations.
    sigma: Floats = field(  # m, of the centre line's place across the car's axes, at each station
        default_factory=lambda: np.zeros(len(STATIONS)), metadata={"row_shape": ()}
    )
    offset_sigma: float = 0.0  # m
    drift_sigma: float = 0.0  # m/s, of the car's speed across the lane


@dataclass(slots=True)
class Tracks:
    """The objects that may well exist, one element each, sorted by id. The forecast takes those that likely do."""

    id: Ints = ints()  # kept for the track's life; the sensor's first id for it, where that was free
    kind: Ints = ints()
    age: Floats = floats()  # s since first seen
    length: Floats = floats()
    width: Floats = floats()
    # In the car's axes; motion is over the ground.
    x: Floats = floats()
    y: Floats = floats()
    yaw: Floats = floats()
    vx: Floats = floats()
    vy: Floats = floats()
    ax: Floats = floats()
    ay: Floats = floats()
    # In road coordinates.
    station: Floats = floats()  # m along the centre line, from the car
    offset: Floats = floats()  # m left of the centre line
    heading: Floats = floats()  # rad left of the road's direction there
    speed_along: Floats = floats()
    speed_across: Floats = floats()
    moved_across: Floats = floats()  # m that it has come in its present sideways move; 0 while it has none
    acceleration_along: Floats = floats()
    acceleration_across: Floats = floats()  # beyond what following the road takes
    label: Ints = ints()  # the sensor's latest id for it
    existence: Floats = floats()  # probability
    turn_rate: Floats = floats()  # rad/s of its direction of travel
    covariance: Floats = floats(2, 3, 3)  # along x and along y: of the position, the velocity and the acceleration

    def __len__(self) -> int:
        return len(self.id)


@dataclass(slots=True)
class Scene:
    time: float = 0.0  # s
    dt: float = 0.0  # s since the previous scene; 0 for the first, a repeated stamp or a restart
    restarted: bool = False  # time jumped: every stage drops what it remembers of the situation
    usable: bool = True  # false when ego or driver input is bad: nothing may start, nothing is learned
    status: Status = Status.OK
    diagnostic: str = ""
    car: Car = field(default_factory=Car)
    road: Road = field(default_factory=Road)
    tracks: Tracks = field(default_factory=Tracks)
    applied: Decision = field(default_factory=Decision)  # the command for the previous frame
    calibration: Calibration = field(default_factory=Calibration)
    grip: Grip = field(default_factory=Grip)
