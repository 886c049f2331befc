"""One recorded car as the ego: its sensors and its driver's controls, derived from its motion."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from handrail.config.car import VehicleConfig
from handrail.errors import InputError
from handrail.frame import Ego, Frame, Lane, Obstacle
from handrail.logs.commonroad.lanes import lane_map
from handrail.logs.commonroad.recording import Points, Recording, RoadUser
from handrail.logs.own_car import centred_car, controls_for, curvature_of
from handrail.models.smoothing import smoothed
from handrail.sim.bodies import Body
from handrail.sim.recorded.episode import Episode
from handrail.sim.recorded.traffic import SENSOR_RANGE, Track, Traffic

SMOOTHING = 0.25  # s; headings traced from video jump by a degree or more between steps, which no car's nose does
TRACING_NOISE = 0.05  # m, of a position traced from video


class Drive:
    """`smoothing` is the σ, in seconds, of a zero-phase filter on the ego's heading and acceleration; 0 is none."""

    def __init__(self, recording: Recording, ego: int, smoothing: float = SMOOTHING) -> None:
        if ego not in recording.cars:
            known = ", ".join(map(str, recording.cars[:60])) or "none"
            raise InputError(f"{recording.name} has no recorded car {ego}; its cars are: {known}")
        self.recording, self.ego = recording, ego
        self.user = recording.users[ego]
        self._sigma = smoothing / recording.time_step
        self.yaw = smoothed(self.user.yaw, self._sigma)  # of the frames' axes, in the map

    def __len__(self) -> int:
        return len(self.yaw)

    def settings(self) -> dict[str, float]:
        return centred_car(self.user.length, self.user.width)

    def frames(self, lanes: bool = True) -> Iterator[Frame]:
        """One frame for each recorded step. Other road users are passed on as recorded, without smoothing."""
        user, step = self.user, self.recording.time_step
        speed = (user.velocity * np.exp(-1j * user.yaw)).real
        acceleration = np.gradient(smoothed(speed, self._sigma), step)
        curvature = map(curvature_of, speed.tolist(), np.gradient(self.yaw, step).tolist())
        vehicle = VehicleConfig(**{key.removeprefix("vehicle."): value for key, value in self.settings().items()})
        seen: list[Lane | None] = [None] * len(self)
        if lanes and self.recording.lanelets:
            seen = lane_map(self.recording).along(user.position, self.yaw)
        motion = zip(speed.tolist(), acceleration.tolist(), curvature, strict=True)
        for index, (forward, gain, bend) in enumerate(motion):
            ego = Ego(forward, bend * forward, gain)
            time = round((user.first_step + index) * step, 9)
            yield Frame(time, ego, controls_for(ego, vehicle, bend), seen[index], tuple(self._obstacles(index)))

    def places(self, other: int, index: int, horizons: Iterable[float]) -> Points:
        """Where a road user is so many seconds after a frame, in that frame's axes; NaN beyond its recording."""
        user, step = self.recording.users[other], self.user.first_step + index
        states = (user.index(step + round(horizon / self.recording.time_step)) for horizon in horizons)
        places = np.array([np.nan if state is None else user.position[state] for state in states])
        return (places - self.user.position[index]) * np.exp(-1j * self.yaw[index])

    def episode(self) -> Episode:
        camera = lane_map(self.recording).camera(self.user.position) if self.recording.lanelets else None
        others = Traffic([self._track(other) for other in self._others])
        return Episode(self._track(replace(self.user, yaw=self.yaw)), others, TRACING_NOISE, camera)

    def _track(self, user: RoadUser) -> Track:
        states = zip(user.position.tolist(), user.yaw.tolist(), user.velocity.tolist(), strict=True)
        bodies = [Body(user.id, user.kind, *state, user.length, user.width) for state in states]
        times = [round(step * self.recording.time_step, 9) for step in range(user.first_step, _end(user))]
        return Track(times, bodies, still=user.static)

    def overlaps(self) -> bool:
        """Whether its box ever overlaps another's. In a recording without crashes, that is a tracking error."""
        user = self.user
        for other in self._others:
            first = user.first_step if other.static else max(user.first_step, other.first_step)
            count = len(self) if other.static else min(_end(user), _end(other)) - first
            mine = np.arange(count) + first - user.first_step
            theirs = np.zeros(count, int) if other.static else np.arange(count) + first - other.first_step
            gap = other.position[theirs] - user.position[mine]
            axes = np.exp(1j * user.yaw[mine]), np.exp(1j * other.yaw[theirs])
            if np.any(_touches(user, other, gap, *axes) & _touches(other, user, gap, *axes[::-1])):
                return True
        return False

    @cached_property
    def _others(self) -> list[RoadUser]:
        user = self.user
        return [
            other
            for other in self.recording.users.values()
            if other is not user and (other.static or (other.first_step < _end(user) and user.first_step < _end(other)))
        ]

    def _obstacles(self, index: int) -> Iterator[Obstacle]:
        origin, yaw = complex(self.user.position[index]), float(self.yaw[index])
        to_car = complex(np.exp(-1j * yaw))
        for other in self._others:
            state = other.index(self.user.first_step + index)
            if state is None or abs(place := (other.position.item(state) - origin) * to_car) > SENSOR_RANGE:
                continue
            velocity = other.velocity.item(state) * to_car
            turned = (other.yaw.item(state) - yaw + np.pi) % (2 * np.pi) - np.pi
            yield Obstacle(
                other.id,
                other.kind,
                place.real,
                place.imag,
                turned,
                velocity.real,
                velocity.imag,
                other.length,
                other.width,
            )


def drives(recording: Recording, ego: int | None = None) -> list[Drive]:
    """Each recorded car in turn, or the one that is named."""
    if ego is None and not recording.cars:
        raise InputError(f"{recording.name} holds no moving car, truck or motorcycle to take as the ego")
    return [Drive(recording, car) for car in (recording.cars if ego is None else [ego])]


def _end(user: RoadUser) -> int:
    return user.first_step + len(user.yaw)


def _touches(box: RoadUser, other: RoadUser, gap: Points, axis: Points, other_axis: Points) -> np.ndarray:
    """False where one of `box`'s two axes separates the boxes."""
    gap, turned = gap / axis, other_axis / axis
    cos, sin = np.abs(turned.real), np.abs(turned.imag)
    along = 2 * np.abs(gap.real) < box.length + other.length * cos + other.width * sin
    return along & (2 * np.abs(gap.imag) < box.width + other.length * sin + other.width * cos)
