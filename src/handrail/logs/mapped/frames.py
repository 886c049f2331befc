"""Frames from signals. What a log lacks altogether is worked out from the rest; what it has and loses is missing."""

import math
import zlib
from collections.abc import Collection
from itertools import count
from typing import Any, NamedTuple

from handrail.config.car import VehicleConfig
from handrail.frame import DriverInput, Ego, Frame, Kind, Lane, Obstacle, TurnSignal
from handrail.logs.mapped.gap_rate import GapRate
from handrail.logs.mapped.lanes import Lanes
from handrail.logs.mapped.mapping import Mapping
from handrail.logs.mapped.signals import AGES, OBJECT_SIGNALS, OBJECTS, Values, inputs_given, object_signal
from handrail.logs.own_car import COASTING, CREEP
from handrail.logs.tracks.kinds import SIZES
from handrail.models.reported import either_as_pair
from handrail.models.single_track import steer_per_curvature

ACCELERATION_MEMORY = 0.3  # s; smooths an acceleration that is worked out from the speed
LONGEST_STEP = 1.0  # s; over a longer gap nothing is carried on
NEW_OBJECT_JUMP = 2.5, 0.1  # m, plus a share of the distance: an object that jumps further is another one
TRACK_MEMORY = 0.3  # s for which an object that is not seen keeps its number
FASTEST = 70.0  # m/s at which an object of unknown speed may close


class _Track(NamedTuple):
    number: int
    time: float
    x: float
    closing: float | None  # m/s
    rate: GapRate


class FrameBuilder:
    def __init__(self, mapping: Mapping, signals: Collection[str], vehicle: VehicleConfig) -> None:
        """`signals` are those that the log has."""
        self._vehicle = vehicle
        self._given = inputs_given(signals)
        self._lanes = Lanes(mapping.lane)
        self._slots = [{n: object_signal(i, n) for n in OBJECT_SIGNALS} for i in range(len(mapping.objects))]
        self._tracks: dict[Any, _Track] = {}  # by the key of each object
        self._travelled = 0.0
        self.carried: set[int] = set()  # the objects of the last frame that were not measured in it
        self.speed_from_gap = False  # whether any object's speed has been worked out
        self._ids = count(1)
        self._time = self._speed = math.nan
        self._acceleration = 0.0
        self._seen: set[str] = set()
        self._lane_seen = False

    def inputs_seen(self) -> set[str]:
        """The inputs that have had a value so far. An empty cell is how a log says that there is no object."""
        seen = inputs_given(self._seen)
        found = {"lane": self._lane_seen, "objects": "objects" in self._given}
        return seen - found.keys() | {name for name, there in found.items() if there}

    def frame(self, values: Values) -> Frame:
        self._seen.update(values)
        self.carried = set()
        time, speed = values["time"], values.get("speed")
        dt, self._time = time - self._time, time
        if not 0.0 <= dt <= LONGEST_STEP:
            dt, self._speed, self._acceleration = 0.0, math.nan, 0.0
            self._lanes.restart()
            self._tracks.clear()
        if speed is None:
            self._speed = math.nan
            return Frame(time, None, None, None, None)
        steer, yaw_rate = self._turning(values, speed)
        self._travelled += speed * dt
        acceleration = values.get("acceleration", self._differentiated(speed, dt))
        brake = values.get("brake", _pedal(values.get("brake_pressed"), acceleration, speed))
        ego = driver = None
        if yaw_rate is not None:
            ego = Ego(speed, yaw_rate, acceleration, values.get("lateral_speed"))
        if steer is not None:
            driver = DriverInput(steer, brake, values.get("throttle", 0.0), _turn_signal(values))
        lane = self._lanes.step(values, dt, speed, yaw_rate or 0.0) if "lane" in self._given else None
        self._lane_seen |= lane is not None
        if "objects" not in self._given:
            return Frame(time, ego, driver, lane, None, values.get("friction"))
        bend = (yaw_rate or 0.0) / max(speed, CREEP)
        objects = values.get(OBJECTS)
        if objects is None:
            objects = {i: {n: values[s] for n, s in slot.items() if s in values} for i, slot in enumerate(self._slots)}
        memory = TRACK_MEMORY + dt
        self._tracks = {key: track for key, track in self._tracks.items() if time - track.time <= memory}
        found = (self._obstacle(key, own, self._tracks.get(key), speed, lane, bend) for key, own in objects.items())
        return Frame(time, ego, driver, lane, tuple(obstacle for obstacle in found if obstacle), values.get("friction"))

    def _turning(self, values: Values, speed: float) -> tuple[float | None, float | None]:
        steer, yaw_rate = values.get("steer"), values.get("yaw_rate")
        if steer is None and "steering_wheel" in values:
            steer = values["steering_wheel"] / self._vehicle.steering_ratio
        if yaw_rate is None and "path_curvature" in values:
            yaw_rate = values["path_curvature"] * speed
        gain = steer_per_curvature(self._vehicle, min(abs(speed), 100.0))
        if "yaw_rate" not in self._given:
            steer = steer if "steer" in self._given else 0.0
            yaw_rate = None if steer is None else speed * math.tan(steer) / gain
        elif "steer" not in self._given and yaw_rate is not None:
            steer = math.atan(gain * yaw_rate * speed / max(speed * speed, CREEP**2))
        return steer, yaw_rate

    def _differentiated(self, speed: float, dt: float) -> float:
        if dt > 0.0:
            if math.isfinite(self._speed):
                self._acceleration += (speed - self._speed - dt * self._acceleration) / (ACCELERATION_MEMORY + dt)
            self._speed = speed
        return self._acceleration

    def _obstacle(
        self, key: Any, own: Values, previous: _Track | None, speed: float, lane: Lane | None, bend: float
    ) -> Obstacle | None:
        # Loggers write a zero for "none", and a flag that was resampled can rise before the distance does.
        if not own.get("present", True) or (own.get("gap", own.get("x")) == 0.0 and not own.get("y")):
            return None
        if not {"x", "gap"} & own.keys() or (own.get("x") == -1.0 and own.get("y", 0.0) in (0.0, -1.0)):
            return None
        kind = own.get("kind", Kind.CAR)
        length, width = SIZES[Kind.CAR if kind == Kind.UNKNOWN else kind]
        length, width = own.get("length", length), own.get("width", width)
        x = own["x"] if "x" in own else self._vehicle.cg_to_front_bumper + own["gap"] + 0.5 * length
        ages = own.get(AGES, {})
        age = ages.get("x" if "x" in own else "gap", 0.0)
        if "id" in own:
            number = int(own["id"]) if own["id"].isdecimal() and len(own["id"]) < 18 else zlib.crc32(own["id"].encode())
        else:
            number = (
                previous.number
                if previous and (age or _follows(previous, x, self._time - previous.time))
                else next(self._ids)
            )
        rate = previous.rate if previous and previous.number == number else GapRate()
        vx = own["vx"] if "vx" in own else own["relative_vx"] + speed if "relative_vx" in own else None
        if vx is None:
            if not age:
                rate.add(self._time, x, self._travelled)
            vx, self.speed_from_gap = rate.speed, self.speed_from_gap or rate.speed is not None
        if vx is None:
            self._tracks[key] = _Track(number, self._time, x, None, rate)
            return None
        if age:
            x += (vx - speed) * age
            self.carried.add(number)
        self._tracks[key] = _Track(number, self._time, x, speed - vx, rate)
        if "y" in own:
            yaw, vy = own.get("yaw", 0.0), own.get("vy", 0.0)
            y = own["y"] + (vy - bend * speed * x) * ages.get("y", 0.0)
        else:  # a lead car: in our lane, or else on our path
            y, yaw = _ahead(x, lane, bend)
            vx, vy = vx * math.cos(yaw), vx * math.sin(yaw)
        doubt = own.get("confidence"), _sigmas(own, "x", "y"), _sigmas(own, "vx", "vy")
        return Obstacle(number, kind, x, y, yaw, vx, vy, length, width, None, None, *doubt)


def _follows(previous: _Track, x: float, dt: float) -> bool:
    """Whether this is the same object. One that stays in place is, whatever speed the log claims for it."""
    jump = NEW_OBJECT_JUMP[0] + NEW_OBJECT_JUMP[1] * abs(x)
    if previous.closing is None:
        return abs(x - previous.x) < jump + FASTEST * dt
    return min(abs(x - previous.x + dt * previous.closing), abs(x - previous.x)) < jump


def _pedal(pressed: bool | None, acceleration: float, speed: float) -> float:
    """What the brake pedal asks for, where the log has at most a switch."""
    slowing = -acceleration if acceleration < -COASTING and speed > 0.0 else 0.0
    return slowing if pressed is None else max(slowing, COASTING) * pressed


def _turn_signal(values: Values) -> TurnSignal:
    left, right = values.get("turn_left", False), values.get("turn_right", False)
    return values.get(
        "turn_signal", TurnSignal.NONE if left == right else TurnSignal.LEFT if left else TurnSignal.RIGHT
    )


def _sigmas(own: Values, along: str, across: str) -> tuple[float, float] | None:
    return either_as_pair(own.get(f"{along}_sigma", math.nan), own.get(f"{across}_sigma", math.nan))


def _ahead(x: float, lane: Lane | None, bend: float) -> tuple[float, float]:
    """The y and the direction of the way ahead."""
    offset, heading = (lane.offset, lane.heading) if lane else (0.0, 0.0)
    if lane:
        bend = sum(lane.curvature) / len(lane.curvature)
    turn = min(max(bend * x, -1.0), 1.0)
    return x * (0.5 * turn - heading) - offset, turn - heading
