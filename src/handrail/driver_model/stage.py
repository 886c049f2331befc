"""Decides when the driver's steering says something about the driver, and feeds it to the estimators."""

from handrail.config import Config
from handrail.driver_model.estimator import SteeringEstimator
from handrail.driver_model.preview import look_ahead
from handrail.driver_model.wheel import MIN_LEARNING_SPEED, STILL_WHEEL, WheelPredictor
from handrail.frame import TurnSignal
from handrail.models.scalar import smoothing
from handrail.models.steering_law import driver_steer
from handrail.signals.arrays import Floats
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Car, Scene

SETTLING_TIME = 2.0  # s without learning after an intervention, a lane change or reversing
# Below these the regressors are sensor noise, and fitting noise pulls the gains to zero.
EXCITING_OFFSET = 0.06  # m from the usual place in the lane
EXCITING_HEADING = 0.003  # rad
USUAL_PLACE_FILTER = 10.0  # s
UNANSWERED = 0.004  # rad by which the law's angle must have moved while the wheel did not
MIN_STILL_TIME = 0.5  # s
MAX_CHANGE = 10.0  # rad; no wheel turns so far


class DriverModel:
    def __init__(self, config: Config, start: DriverEstimate | None = None) -> None:
        self._config, self._half_car = config, 0.5 * config.vehicle.width
        self._estimator = SteeringEstimator(start or DriverEstimate(), config.driver_model.memory)
        self._wheel = WheelPredictor(config)
        self._pause = self._upset = self._usual_offset = 0.0
        self._still_at: tuple[float, float] | None = None  # the wheel's angle and the law's when it came to rest
        self._still_for = 0.0
        self._steering = True
        self._latest = self._estimate(0.0, DriverEstimate().wheel_change, DriverEstimate().wheel_sigma)

    def step(self, scene: Scene) -> DriverEstimate:
        car, road, dt = scene.car, scene.road, scene.dt
        if scene.restarted or not (scene.usable and road.seen and car.speed > MIN_LEARNING_SPEED):
            self._still_at, self._steering = None, True
            self._estimator.interrupt()
            if car.speed < 0:
                self._pause = SETTLING_TIME
        elif dt > 0:
            self._observe(scene)
        self._upset = SETTLING_TIME if scene.applied.acting else self._upset - dt
        change, sigma = self._wheel.step(scene, self._steering, self._upset <= 0)
        if not abs(change[-1]) + sigma[-1] < MAX_CHANGE:  # a corrupt scene must not stay in its memory
            self._wheel, prior = WheelPredictor(self._config), DriverEstimate()
            change, sigma = prior.wheel_change, prior.wheel_sigma
        self._latest = self._estimate(scene.time, change, sigma)
        return self._latest

    def _observe(self, scene: Scene) -> None:
        car, road, dt, driver = scene.car, scene.road, scene.dt, self._latest
        preview, bend = look_ahead(road.curvature, car.speed * driver.preview_time)
        predicted = driver_steer(driver, road.offset, road.heading, preview)
        self._watch_wheel(car, predicted, dt)
        self._usual_offset += smoothing(dt, USUAL_PLACE_FILTER) * (road.offset - self._usual_offset)
        changing_lane = car.turn_signal != TurnSignal.NONE or abs(road.offset) + self._half_car > 0.5 * road.width
        self._pause = SETTLING_TIME if changing_lane or scene.applied.acting else self._pause - dt
        heading = road.heading + preview
        excited = abs(road.offset - self._usual_offset) > EXCITING_OFFSET or abs(heading) > EXCITING_HEADING
        if self._pause > 0 or not self._steering or self._still_for >= MIN_STILL_TIME:
            self._estimator.interrupt()
        else:
            self._estimator.update(car.steer, road.offset, heading, -car.speed * bend, dt, excited)

    def _watch_wheel(self, car: Car, predicted: float, dt: float) -> None:
        """A still wheel on a straight road is no sign. One that stays still while the road asks for more, is."""
        if self._still_at is None or abs(car.wheel_reading - self._still_at[0]) > STILL_WHEEL:
            self._still_at, self._still_for, self._steering = (car.wheel_reading, predicted), 0.0, True
            return
        self._still_for += dt
        asked = max(abs(predicted - self._still_at[1]), 0.5 * abs(predicted - car.steer))
        if self._still_for >= MIN_STILL_TIME and asked > UNANSWERED:
            self._steering = False

    def _estimate(self, time: float, change: Floats, sigma: Floats) -> DriverEstimate:
        offset_gain, heading_gain, preview_time, bias = self._estimator.parameters.tolist()
        covariance = self._estimator.covariance[:3, :3].copy()
        return DriverEstimate(
            time, offset_gain, heading_gain, preview_time, bias, covariance, self._steering, change, sigma
        )
