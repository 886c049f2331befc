"""One frame, as the default mode sees it: what would come of each plan."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from handrail.config import Config
from handrail.controller.combined.rehearsal import Authority, under_steering
from handrail.controller.steering_limits import SWERVE_TIME, overlay_limits
from handrail.models.centre_line import line_of
from handrail.models.single_track import MIN_SPEED
from handrail.signals.arrays import Bools, Floats
from handrail.signals.futures import SIGMA_ALONG
from handrail.signals.threat import Threat
from handrail.threat.assumptions import ASSUMED
from handrail.threat.contact import ANY, under_braking
from handrail.threat.course import driver_steering, per_curvature, sideways
from handrail.threat.measures import steering_delay
from handrail.threat.own import Own, own_car
from handrail.threat.prospect import Prospect, prospect_of

LONGEST_RAMP = 0.3  # s; an acceleration that the gate's rate takes longer to reach cannot be reversed in time
KEENEST_DRIVER = 1.0  # 1/s2 and 1/s; nobody answers an overlay harder, in the second that it takes


class Effort(NamedTuple):
    """How hard a manoeuvre may steer, before the gate has had its say."""

    of_grip: float
    jerk: float  # m/s3
    of_gate: float = 1.0  # the share of the gate's angle and rate that it counts on
    evasive: bool = True
    pace: float = 2.0  # as in `Authority`
    gain: float = 5.0
    ending: float = 1.0


# An escape is due by its planned effort, and flown with a greater one.
LANE_KEEPING = Effort(1.0, math.inf, evasive=False, pace=0.4, gain=2.5)
ROAD_KEEPING = Effort(0.45, 20.0, pace=0.4, gain=3.0)  # where the limits of lane keeping would not do
PLANNED_NUDGE, NUDGE, SWERVE = Effort(0.25, 8.0, 0.7), Effort(0.45, 20.0), Effort(0.75, 45.0, ending=0.8)


class Plan(NamedTuple):
    brake: float = 0.0  # m/s2, before it is eased for a bend
    target: float | None = None  # m from the lane's centre to steer to; None leaves the steering to the driver
    effort: Effort = LANE_KEEPING
    side: int = 0  # on which the hazard is passed, or to which the car is steered: +1 left, -1 right


class Moment:
    """Unless it is `tight`, a close pass at speed counts as a contact."""

    def __init__(self, config: Config, threat: Threat, busy: bool, tight: bool = False) -> None:
        self.config, self.threat, self.scene, self._tight = config, threat, threat.scene, tight
        self.motion = sideways(config, threat.scene)
        self._braked: dict[tuple[float, ...], tuple[Floats, Floats]] = {}
        self.busy = busy  # as `BusyHands` has it
        self.chance = self.alone[ANY] if tight else threat.chance

    @cached_property
    def own(self) -> Own:
        return own_car(self.config, self.scene, self.threat.reverse)

    @cached_property
    def prospect(self) -> Prospect:
        threat = self.threat
        return prospect_of(self.scene, self.own, line_of(self.scene.road), threat.ways, threat.futures, self._tight)

    @property
    def tight(self) -> "Moment":
        """The same, if only a real contact counts."""
        return self._tightened or self

    @cached_property
    def _tightened(self) -> "Moment | None":
        differs = (self.prospect.sizes[0] > self.scene.tracks.length).any()
        return Moment(self.config, self.threat, self.busy, tight=True) if differs else None

    def about(self, rows: Bools) -> "Moment":
        """The same, as if there were only these tracks."""
        if rows.all():
            return self
        other, futures = Moment(self.config, self.threat, self.busy), self.prospect.futures
        other.own = self.own
        other.prospect = replace(self.prospect, futures=replace(futures, weight=futures.weight * rows[futures.row]))
        return other

    @cached_property
    def steady(self) -> Prospect:
        """If everyone goes exactly as far along as their futures have it."""
        states = self.prospect.futures.states.copy()
        states[:, SIGMA_ALONG] = states[:, SIGMA_ALONG, :1]
        return replace(self.prospect, futures=replace(self.prospect.futures, states=states))

    def braking(self, brake: float = 0.0, wait: float = 0.0, margin: float = 0.0) -> tuple[Floats, Floats]:
        """As `under_braking`."""
        if (known := self._braked.get((brake, wait, margin))) is None:
            known = self._braked[brake, wait, margin] = under_braking(self.prospect, brake, wait, margin)
        return known

    def caused_by(self, brake: float) -> float:
        """The probability of a real contact that this braking adds: someone crosses our way, or we cut into theirs."""
        return float((self.tight.braking(brake)[0][ANY] - self.tight.chance).max(initial=0.0))

    @property
    def alone(self) -> Floats:
        """The outcome if Handrail lets go now."""
        return self.braking()[0]

    @property
    def driver_steering(self) -> float:
        return driver_steering(self.config, self.scene.car, self.motion)

    @property
    def steerable(self) -> bool:
        return self.scene.road.seen and self.scene.car.speed > MIN_SPEED

    def outcome(
        self, plan: Plan, wait: float = 0.0, margin: float = 0.0, sharpen: float = 1.0
    ) -> tuple[Floats, Floats]:
        """What comes of a plan that begins after `wait` seconds, and its path."""
        if plan.target is None:
            return self.braking(plan.brake, wait, margin)
        return self.steered(plan.target, self.authority(plan.effort), plan.brake, wait, margin, sharpen)

    def steered(
        self, target: float, authority: Authority, brake: float, wait: float, margin: float = 0.0, sharpen: float = 1.0
    ) -> tuple[Floats, Floats]:
        return under_steering(self.prospect, self.motion, authority, target, brake, wait, margin, sharpen)

    def authority(self, effort: Effort) -> Authority:
        config, motion, driver = self.config, self.motion, self.threat.driver
        speed = max(self.scene.car.speed, MIN_SPEED)
        per_angle, theirs = speed**2 / per_curvature(config, self.scene.car), motion.acceleration - motion.overlay
        angle, rate = overlay_limits(config, speed, effort.evasive and config.gate.evasion_time >= SWERVE_TIME)
        reach, jerk = effort.of_gate * angle * per_angle, effort.of_gate * rate * per_angle
        usable = (min(reach, jerk * LONGEST_RAMP) if effort.evasive else reach) + abs(theirs)
        keenest = KEENEST_DRIVER * driver.steering * (effort.pace > 1)  # lane keeping goes the way that they would
        stiffness, damping = -driver.offset_gain * per_angle, -driver.heading_gain * per_angle / speed
        # The path trails the yaw by the sideslip. Only an evasion's rate lets the feedback on the yaw make that up.
        lag = steering_delay(config, speed) + (not effort.evasive) * max(-self.own.sideslip / speed, 0.0)
        return Authority(
            *(min(effort.of_grip * self.own.grip, usable), min(effort.jerk, jerk), reach),
            *(effort.pace, effort.gain, effort.ending, lag),
            *(min(stiffness, keenest), min(damping, keenest)),
            *(ASSUMED.wheel_hold if driver.steering else math.inf, 0.0),
        )
