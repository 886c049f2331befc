"""Every check of a stream of frames, in constant memory."""

import math

from handrail.config.car import VehicleConfig
from handrail.frame import Frame
from handrail.logs.log import Log, RecordedTraffic
from handrail.logs.mapped.mapping import Mapping
from handrail.logs.physics.evidence import Change, Finding
from handrail.logs.physics.fixes import doubt
from handrail.logs.physics.flicker import Flicker
from handrail.logs.physics.gaps import Gaps
from handrail.logs.physics.motion import DRIVING, Motion, Span
from handrail.logs.physics.sizes import Sizes
from handrail.logs.recorded import RecordedLog

SPAN = 0.5  # s
LONGEST_STEP = 0.6  # s
LONGEST_TRAVEL = 3.0  # s over which a straight line is about the way driven
LANE_JUMP = 1.0  # m in one frame: the next lane, or the camera's mistake


class Physics:
    def __init__(self, vehicle: VehicleConfig, log: Log) -> None:
        self._log, mapping = log, log.mapped_by() or Mapping()
        self._relative = any("relative_vx" in one and "vx" not in one for one in mapping.objects)
        speed = mapping.signals.get("speed")
        self._speed_has_unit = "speed" in log.stated_units() or bool(speed and speed.unit)
        at_wheel = "steering_wheel" in mapping.signals and "steer" not in mapping.signals
        by_path = "path_curvature" in mapping.signals and "yaw_rate" not in mapping.signals
        self._gaps = Gaps(self._relative, self._speed_has_unit)
        self._motion = Motion(vehicle, at_wheel, "path_curvature" if by_path else "yaw_rate")
        self._sizes = Sizes(at_wheel, vehicle.wheelbase, "yaw_rate" not in log.missing)
        self._missing = set(log.missing)  # what is worked out from the rest proves nothing
        self._flicker = Flicker()
        self._last: Frame | None = None
        self._sums, self._time = [0.0] * len(Span._fields), 0.0
        self._place: tuple[float, ...] | None = None  # where the last span of travel began
        self._seen: tuple[float, ...] | None = None
        self._since = self._driven = 0.0

    def add(self, frame: Frame) -> None:
        """The log's latest frame."""
        aside = self._log.aside()
        last, self._last = self._last, frame
        dt = frame.time - last.time if last else math.inf
        self._sizes.add(frame)
        if dt == 0.0:
            return
        if not (last and last.ego and frame.ego and 0.0 < dt <= LONGEST_STEP):
            self._gaps.add(frame, 0.0, aside.carried)
            self._sums, self._time, self._place = [0.0] * len(self._sums), 0.0, None
            return
        self._gaps.add(frame, dt, aside.carried)
        self._flicker.add(frame, dt)
        ego, lane, nothing = frame.ego, frame.lane, math.nan
        measured = frame.driver and self._missing.isdisjoint(("steer", "yaw_rate"))
        moved = lane.offset - last.lane.offset if lane and last.lane else nothing
        now = Span(
            ego.speed,
            ego.acceleration,
            (ego.speed - last.ego.speed) / dt,
            ego.yaw_rate,
            frame.driver.steer if frame.driver and measured else nothing,
            lane.heading if lane else nothing,
            lane.curvature[0] if lane and len(lane.curvature) else nothing,
            moved / dt if abs(moved) < LANE_JUMP else nothing,
        )
        self._sums, self._time = [total + dt * one for total, one in zip(self._sums, now, strict=True)], self._time + dt
        if self._time >= SPAN - 1e-6:
            self._motion.add(Span(*(total / self._time for total in self._sums)))
            self._sums, self._time = [0.0] * len(self._sums), 0.0
        self._travel(aside.place, ego.speed, dt)

    def findings(self) -> list[Finding]:
        """The likeliest cause first. A wrong speed spoils every other comparison, so then they are left out."""
        size, gaps = self._sizes.finding, self._gaps.finding()
        of_speed = [gaps if gaps and "speed" in gaps.changes else None, *self._motion.of_speed()]
        if not (self._speed_has_unit or self._gaps.confirmed()):
            of_speed.append(size("speed"))
        known = self._speed_has_unit and self._relative and gaps and gaps.changes.get("speed", Change()).factor < 1.0
        if of_speed[1] or self._motion.travel.confirmed() or known:  # these are the better witnesses of our speed
            of_speed, gaps = [of_speed[1]], gaps and gaps.of_objects()
        found = [size("throttle"), size("brake"), size("width"), size("offset"), self._flicker.finding()]
        if speed := next(filter(None, of_speed), None):
            return [speed, *filter(None, found)]
        steering, bends, lane = self._motion.of_turning()
        steering = steering or next(
            filter(None, (size(n) for n in ("yaw_rate", "steer") if n not in self._missing)), None
        )
        found += [gaps or size("distance"), steering, bends, lane or size("heading")]
        return sorted(filter(None, found), key=lambda finding: not finding.sure)

    def doubts(self) -> list[str]:
        """Each finding, with the mapping's line that would put it right."""
        return [doubt(self._log.mapped_by(), finding, self._log.stated_units()) for finding in self.findings()]

    def _travel(self, place: tuple[float, ...] | None, speed: float, dt: float) -> None:
        """From one change of the position to another, since a slow receiver's is repeated."""
        self._since, self._driven = self._since + dt, self._driven + abs(speed) * dt
        if place is None or place == self._seen:
            return
        first, self._seen = self._seen is None, place
        if first or (self._place and self._since < SPAN - 1e-6):
            return
        driving = self._driven > DRIVING * self._since and self._since < LONGEST_TRAVEL
        if driving and self._place and len(place) == len(self._place):
            self._motion.travel.add(math.dist(place, self._place), self._driven)
        self._place, self._since, self._driven = place, 0.0, 0.0


def physics_for(vehicle: VehicleConfig, log: Log) -> Physics | None:
    """Recorded traffic is checked as it is read, and Handrail's own frames have no mapping that could be wrong."""
    return None if isinstance(log, RecordedTraffic | RecordedLog) else Physics(vehicle, log)
