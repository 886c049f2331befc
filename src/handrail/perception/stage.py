"""From a frame to a scene. Each bad input is named, and takes out only what depends on it."""

from dataclasses import replace

from handrail.config import Config
from handrail.frame import Decision, Frame, Status
from handrail.models.clock import MAX_GAP, Clock
from handrail.models.plausible import age_of, car_fault
from handrail.perception.car import CarEstimator
from handrail.perception.detections import DetectionReader
from handrail.perception.lane import LaneEstimator
from handrail.perception.tracker import Tracker
from handrail.signals.scene import Scene


class Perception:
    def __init__(self, config: Config) -> None:
        self._max_age = config.perception.max_age
        self._clock = Clock()
        self._car, self._lane = CarEstimator(config), LaneEstimator(config)
        self._reader, self._tracker = DetectionReader(self._max_age), Tracker(config.perception)
        self._scene: Scene | None = None  # the last usable one
        self._pending = 0.0  # s since then

    def step(self, frame: Frame, applied: Decision) -> Scene:
        """`applied` is the command for the previous frame."""
        tick = self._clock.tick(frame.time)
        self._pending += tick.dt
        if tick.restarted or self._pending > MAX_GAP:
            self._restart()
        ego, driver, dt = frame.ego, frame.driver, self._pending
        fault = tick.fault or car_fault(frame, self._max_age)
        if not fault and ego is not None and self._car.speed_jumped(ego, tick.dt):
            fault = f"ego.speed jumped to {ego.speed:.1f} m/s"
        now = self._clock.now if tick.fault else float(frame.time)
        if fault or ego is None or driver is None:
            car = self._car.car
            return Scene(now, 0.0, False, False, Status.OFF, fault, car, self._lane.own_path(car), applied=applied)
        if dt == 0 and self._scene is not None:  # a repeated or late frame tells nothing new
            road = replace(self._scene.road, shift=0.0)
            return replace(self._scene, time=now, dt=0.0, restarted=False, road=road, applied=applied)

        faults: list[str] = []
        car = self._car.step(ego, driver, applied.steer, dt, age_of(ego.time, now, self._max_age) or 0.0, faults)
        road = self._lane.step(frame.lane, car, now, dt, faults)
        self._car.correct_sideways(self._lane.correction)
        detections = self._reader.read(frame.obstacles, now)
        faults += [detections.fault] if detections.fault else []
        self._tracker.step(detections.table, car, now, dt)
        restarted = self._scene is None
        self._pending = 0.0
        self._scene = Scene(
            time=now,
            dt=0.0 if restarted else dt,
            restarted=restarted,
            status=Status.DEGRADED if faults else Status.OK,
            diagnostic="; ".join(faults),
            car=car,
            road=road,
            tracks=self._tracker.tracks(road, now, dt, applied.acting),
            applied=applied,
        )
        return self._scene

    def _restart(self) -> None:
        self._scene, self._pending = None, 0.0
        for estimator in (self._car, self._lane, self._tracker):
            estimator.reset()
