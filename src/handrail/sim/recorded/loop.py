"""The closed loop of a recording."""

import cmath
import math

import numpy as np

from handrail.config import Config
from handrail.errors import InputError
from handrail.frame import Decision, Ego, Frame
from handrail.sim.bodies import Body
from handrail.sim.judge import FAR, Judge, box_gap
from handrail.sim.loop import ClosedLoop
from handrail.sim.recorded.course import course_of
from handrail.sim.recorded.episode import Episode
from handrail.sim.recorded.rehearsal import Rehearsal, car_at_start, centre_of, select_gear
from handrail.sim.recorded.traffic import Track, Traffic, as_obstacles
from handrail.sim.sensors import CAR_NOISE
from handrail.sim.world import Truth

PERIODS = 0.01, 0.1  # s between frames, at least and at most; otherwise the recording's own
TOUCHING = 0.02  # m; the boxes of a recorded crash meet, and need not overlap
PAST_THE_END = (0.1, 0.2)  # s; a recording of a crash may stop just short of the contact
AFTERMATH = 4.0  # s after the recorded crash, in which a car that was slowed may still arrive
OFF_COURSE = 1.0  # m


class Reenactment:
    """A recording made ready to run, as often as is wanted."""

    def __init__(self, episode: Episode, config: Config) -> None:
        own = episode.own
        if len(own.times) < 3:
            raise InputError("our car has fewer than three rows with a heading and a velocity, so it cannot be driven")
        self.config, self.camera, self.begins = config, episode.camera, own.times[0]
        step, end = float(np.median(np.diff(own.times))), own.times[-1]
        self.period = max(round(step / math.ceil(step / PERIODS[1] - 0.2), 6), PERIODS[0])
        contacts = [_first_contact(own, track, config) for track in episode.traffic.tracks]
        crash = min((time for time in contacts if time > -math.inf), default=math.inf)
        until = max(end, crash + AFTERMATH) if crash < math.inf else end
        tracks = [track.continued(end, until) for track in episode.traffic.tracks]
        self.reported = Traffic(tracks)
        self.solid = Traffic([track for track, time in zip(tracks, contacts, strict=True) if time > -math.inf])
        self.frames = round((until - self.begins) / self.period)
        self.course = course_of(own, episode.noise, crash, self.period, self.frames + 1)
        self.rehearsal = Rehearsal(self.course, config, self.period, self.frames + 1)
        self.path_error = max(self.rehearsal.errors[: round((min(crash, end) - self.begins) / self.period) + 1])

    def start(self) -> "RecordedLoop":
        return RecordedLoop(self)

    def notes(self) -> list[str]:
        notes = []
        if ghosts := len(self.reported.tracks) - len(self.solid.tracks):
            notes.append(f"{ghosts} of the tracks begin inside our car; Handrail sees them, but they cannot be hit")
        if self.path_error > OFF_COURSE:
            notes.append(f"unassisted, the simulated car strays by up to {self.path_error:.1f} m from the recorded one")
        return notes


class RecordedLoop(ClosedLoop):
    """Frames carry the recording's times. The truth's time counts from the start."""

    def __init__(self, script: Reenactment) -> None:
        self._script, self._count = script, 0
        self._drivetrain = car_at_start(script.course, script.config, script.period)
        self._truth = Truth(car=self._drivetrain.car)
        self._judge, self._random = Judge(script.config.vehicle), np.random.default_rng(0)
        self.struck_from_behind = False  # by someone who, being a recording, could not answer our braking
        self._sense()

    @property
    def done(self) -> bool:
        return self._judge.outcome.collision or self._count >= self._script.frames

    def advance(self, decision: Decision) -> None:
        truth, drivetrain, now = self._truth, self._drivetrain, self._script.begins + self._truth.time
        car, near = truth.car, self._near(now)
        self._judge.watch_command(decision, self._controls.driver)
        select_gear(drivetrain, self._controls)
        for since in drivetrain.follow(self._controls.driver, decision):
            truth.station += abs(car.speed) * drivetrain.step
            for body in filter(None, (track.at(now + since + drivetrain.step) for track in near)):
                if not self._judge.outcome.collision:
                    self._judge.watch_traffic(car, [body])
                    self.struck_from_behind = self._judge.outcome.collision and self._runs_into_us(body)
        self._count += 1
        truth.time = round(self._count * self._script.period, 9)
        self._sense()

    def _near(self, now: float) -> list[Track]:
        """Those that may come within the judge's reach during this frame."""
        car, period, near = self._truth.car, self._script.period, []
        for track in self._script.solid.about(now):
            if body := track.at(now) or track.at(now + period):
                reach = FAR + car.vehicle.length + body.length + period * abs(body.velocity - car.velocity)
                near += [track] if abs(body.position - car.position) < reach else []
        return near

    def _runs_into_us(self, body: Body) -> bool:
        car = self._truth.car
        to_car = cmath.rect(1.0, -car.yaw)
        behind = ((body.position - centre_of(car)) * to_car).real < -0.5 * car.vehicle.length
        return behind and (body.velocity * to_car).real > car.speed >= 0

    def _sense(self) -> None:
        """The others have the recording's own errors. Our car's sensors have the standard noise."""
        script, car, now = self._script, self._truth.car, self._script.begins + self._truth.time
        self._controls = script.rehearsal.repeat(self._count, self._truth.station, car.speed)
        speed, yaw_rate, acceleration = (CAR_NOISE[:3] * self._random.standard_normal(3)).tolist()
        self._frame = Frame(
            round(now, 6),
            Ego(car.speed + speed, car.yaw_rate + yaw_rate, car.acceleration + acceleration),
            self._controls.driver,
            script.camera(car.position, car.yaw) if script.camera else None,
            as_obstacles(script.reported.seen(now, now - script.period), car.position, car.yaw),
        )


def _first_contact(own: Track, other: Track, config: Config) -> float:
    """In the recording; never is infinity, and minus infinity marks a track that first shows inside our box."""
    size, met = (config.vehicle.length, config.vehicle.width), False
    first, last = np.searchsorted(own.times, (other.times[0], other.times[-1] + 1e-3)) if not other.still else (0, None)
    moments = [(time, ours, 0.0) for time, ours in zip(own.times[first:last], own.bodies[first:last], strict=True)]
    for time, ours, age in moments + [(own.times[-1], own.bodies[-1], age) for age in PAST_THE_END]:
        if theirs := other.at(time):
            apart = theirs.position - ours.position + age * (theirs.velocity - ours.velocity)
            close = abs(apart) < size[0] + theirs.length + theirs.width
            gap = box_gap(apart, ours.yaw, size, theirs.yaw, (theirs.length, theirs.width)) if close else math.inf
            if gap < TOUCHING:
                return time + age if met else -math.inf
            met = True
    return math.inf
