"""Emergency braking once the driver can neither brake nor steer clear (Sjöberg), with a warning before it."""

import math

import numpy as np

from handrail.config import Config
from handrail.controller import driver_limits
from handrail.controller.corridor import LEFT, RIGHT, drivable
from handrail.controller.driver_activity import DISTRACTED_STEER_THREAT, Activity, DriverActivity
from handrail.controller.driver_limits import Encounter
from handrail.controller.hazards import find_hazards, object_name
from handrail.frame import TurnSignal
from handrail.models.road_frame import HERE
from handrail.models.single_track import steer_per_curvature
from handrail.signals.arrays import STEP, TIMES
from handrail.signals.request import Request
from handrail.signals.threat import Threat

WARNING_SPARE = 0.15  # s on top of the warning's lead, for noise and the frame rate
RELEASE_DECELERATION = 0.1  # m/s2: braking ends when no more than this is needed
RELEASE_TIME = 0.15  # s for which that must be so
STANDSTILL = 0.1  # m/s
STOPPING_SPEED = 2.0  # m/s; from below it a stop for something that stands is finished
HOLD_TIME = 1.5  # s for which the car is held after a stop
PASSING_TIME = 1.0  # s before and after the meeting for which the way round must be free


class EmergencyBrake:
    def __init__(self, config: Config) -> None:
        self._config, self._settings = config, config.braking
        self._classifier = DriverActivity(config)
        self.reset()

    def reset(self) -> None:
        self._classifier.reset()
        self.activity = Activity.PASSIVE
        self._target: int | None = None  # the id of the object that is being braked for
        self._reason = ""
        self._clear_for = self._stood_for = 0.0

    def step(self, threat: Threat, steering_round: bool = False) -> Request:
        """A request with only `brake`, `warning` and `reason`. `steering_round`: the mode has a way round."""
        car, row = threat.scene.car, threat.measures.row
        meeting = driver_limits.encounter(self._config, threat, row) if row >= 0 and car.speed > STANDSTILL else None
        able = driver_limits.ability(self._config, self._settings.level, car)
        nearer = driver_limits.steer_threat(meeting, min(meeting.left, meeting.right), able) if meeting else 0.0
        self.activity = self._classifier.step(threat, nearer)
        if self._target is not None and self._goes_on(threat):
            return self._braking(threat)
        self._target = None
        lead = self._settings.warning_lead + WARNING_SPARE
        if meeting is None or driver_limits.brake_threat(meeting, car, able, lead) <= 1.0:
            return Request()

        sideways = self._way_round(threat, meeting)
        distracted = self.activity == Activity.DISTRACTED and self._settings.level in ("distraction", "intent")
        threshold = DISTRACTED_STEER_THREAT if distracted else 1.0
        self._reason = f"collision with {object_name(threat.scene.tracks, row)}"
        too_late = driver_limits.steer_threat(meeting, sideways, able) > threshold
        if too_late and not steering_round and driver_limits.brake_threat(meeting, car, able) > 1.0:
            self._target, self._clear_for, self._stood_for = int(threat.scene.tracks.id[row]), 0.0, 0.0
            return self._braking(threat)
        # The driver may yet be found distracted, and the warning has to come before that too.
        if self.activity != Activity.ACTIVE and self._settings.level in ("distraction", "intent"):
            threshold = DISTRACTED_STEER_THREAT
        if driver_limits.steer_threat(meeting, sideways, able, lead) > threshold:
            return Request(warning=True, reason=self._reason)
        return Request()

    def _braking(self, threat: Threat) -> Request:
        brake = driver_limits.braking_in_bend(self._config, threat.scene.car)
        return Request(brake=brake, warning=True, reason=self._reason)

    def _goes_on(self, threat: Threat) -> bool:
        """Whether a stop under way is still needed. Our own braking must not count as the end of the danger."""
        scene, speed = threat.scene, threat.scene.car.speed
        if speed <= STANDSTILL:
            self._stood_for += scene.dt
            return speed > -STOPPING_SPEED and self._stood_for < HOLD_TIME
        needed = False
        for row in np.flatnonzero(scene.tracks.id == self._target).tolist():
            if meeting := driver_limits.encounter(self._config, threat, row):
                needed = bool(
                    (speed * meeting.times - 0.5 * RELEASE_DECELERATION * meeting.times**2 > meeting.room).any()
                )
                needed &= speed > scene.tracks.speed_along[row] or scene.tracks.acceleration_along[row] < -1.0
            needed |= speed < STOPPING_SPEED and scene.tracks.speed_along[row] < 0.5 * speed
        self._clear_for = 0.0 if needed else self._clear_for + scene.dt
        return self._clear_for < RELEASE_TIME

    def _way_round(self, threat: Threat, meeting: Encounter) -> float:
        """Metres to move over on the nearer side that counts as a way out; infinite if neither does."""
        scene, ways = threat.scene, [math.inf]
        bend = scene.road.curvature[HERE] if scene.road.seen else 0.0
        neutral = bend * steer_per_curvature(self._config.vehicle, scene.car.speed)
        for side, sideways, towards in (
            (LEFT, meeting.left, TurnSignal.LEFT),
            (RIGHT, meeting.right, TurnSignal.RIGHT),
        ):
            steering = self.activity == Activity.ACTIVE and side * (scene.car.steer - neutral) > 0.0
            likely = self._settings.level != "intent" or steering or scene.car.turn_signal == towards
            if likely and self._has_room(threat, meeting, side, sideways):
                ways.append(sideways)
        return min(ways)

    def _has_room(self, threat: Threat, meeting: Encounter, side: int, sideways: float) -> bool:
        scene, half_width = threat.scene, 0.5 * self._config.vehicle.width
        passing = float(np.interp(meeting.time, TIMES, threat.courses.offset[0])) + side * sideways
        if scene.road.seen and side * passing + half_width > drivable(scene.road, side):
            return False
        return not any(
            other.id != scene.tracks.id[threat.measures.row]
            and other.right < passing + half_width
            and other.left > passing - half_width
            and other.first * STEP - PASSING_TIME < meeting.time < other.last * STEP + PASSING_TIME
            for other in find_hazards(threat, self._config.vehicle, scene.car.speed * TIMES, "forecast")
        )
