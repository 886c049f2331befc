"""From a frame to a scene. Each bad input is named, and takes out only what depends on it."""

from dataclasses import replace

from handrail.config import Config
from handrail.frame import Decision, DriverInput, Ego, Frame, Status
from handrail.models.clock import MAX_GAP, Clock
from handrail.models.kernel import warm
from handrail.models.plausible import age_of, car_fault
from handrail.perception.calibration.calibrator import Calibrator
from handrail.perception.car import CarEstimator
from handrail.perception.grip import GripEstimator
from handrail.perception.odometry import Odometry
from handrail.perception.road.estimator import RoadEstimator
from handrail.perception.tracking.detections import DetectionReader
from handrail.perception.tracking.placing import on_road
from handrail.perception.tracking.tracker import Tracker
from handrail.signals.calibration import Calibration
from handrail.signals.scene import Scene, Tracks


class Perception:
    def __init__(self, config: Config, errors_wander: bool = True) -> None:
        """Without `errors_wander`, calibration weighs the first minute of a log as it does the last."""
        self._config, self._max_age, self._clock = config, config.perception.max_age, Clock()
        self._calibrator, self._reader = Calibrator(config, errors_wander), DetectionReader(self._max_age)
        self._car, self._road = CarEstimator(config), RoadEstimator(config, self._calibrator)
        self._grip = GripEstimator(config)
        self._scene: Scene | None = None  # the last usable one
        self._pending = 0.0  # s since then
        self._restart(0.0)
        warm()

    @property
    def calibration(self) -> Calibration:
        return self._calibrator.estimate

    @property
    def faulty_sensors(self) -> list[str]:
        return self._calibrator.faults

    def restart(self) -> None:
        """The next frame is of another drive."""
        self._clock = Clock()

    def step(self, frame: Frame, applied: Decision) -> Scene:
        """`applied` is the command for the previous frame."""
        before, tick = self._clock.now, self._clock.tick(frame.time)
        self._pending += tick.dt
        if tick.restarted or self._pending > MAX_GAP:
            self._restart(self._clock.now - before)
        ego, driver = frame.ego, frame.driver
        fault = tick.fault or car_fault(frame, self._max_age)
        if not fault and ego and self._car.speed_jumped(ego.speed / self._calibrator.known.speed_scale, tick.dt):
            fault = f"ego.speed jumped to {ego.speed:.1f} m/s"
        now = self._clock.now if tick.fault else float(frame.time)
        if fault or ego is None or driver is None:
            car, road = self._car.car, self._road.own_path(self._car.car)
            return Scene(now, 0.0, False, False, Status.OFF, fault, car, road, Tracks(), applied, self.calibration)
        if self._pending == 0 and self._scene is not None:  # a repeated or late frame tells nothing new
            road = replace(self._scene.road, shift=0.0)
            return replace(self._scene, time=now, dt=0.0, restarted=False, road=road, applied=applied)
        self._scene, self._pending = self._perceive(frame, ego, driver, applied, now), 0.0
        return self._scene

    def _perceive(self, frame: Frame, ego: Ego, driver: DriverInput, applied: Decision, now: float) -> Scene:
        calibrator, odometry, tracker, last = self._calibrator, self._odometry, self._tracker, self._scene
        known, dt, faults = calibrator.known, self._pending if last else 0.0, list[str]()
        age = age_of(ego.time, now, self._max_age) or 0.0
        car = self._car.step(ego, driver, known, applied.steer, dt, age, faults)
        modelled = car.lateral_speed, self._car.slipping
        car.lateral_speed += self._road.extra_slip
        odometry.step(car, dt)
        road = self._road.step(frame.lane, car, modelled, odometry, last.tracks if last else Tracks(), now, dt, faults)
        reports = self._reader.read(frame.obstacles, now, odometry, calibrator.mounting(car), faults)
        tracker.step(reports, car, odometry.latest, now, dt, applied.acting)
        tracks = on_road(tracker.tracks, road, now, dt, applied.acting, tracker.terms)
        grip = self._grip.step(car, applied, frame.friction, known, dt, faults)
        calibrator.step(ego, car, tracker.tracks, applied, dt, faults)
        status, diagnostic = Status.DEGRADED if faults else Status.OK, "; ".join(faults)
        return Scene(
            now, dt, last is None, True, status, diagnostic, car, road, tracks, applied, self.calibration, grip
        )

    def _restart(self, gap: float) -> None:
        """What was learned of the car is kept, and what was known of the situation is dropped. Time jumped by `gap`."""
        self._scene, self._pending = None, 0.0
        self._odometry, self._tracker = Odometry(), Tracker(self._config)
        self._calibrator.restart()
        self._car.reset()
        self._road.reset()
        self._grip.restart(gap)
