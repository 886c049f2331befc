"""How the car's yaw answers its wheels, against the model's answer."""

import math

from handrail.config import Config
from handrail.models.scalar import clamp, smoothing
from handrail.models.single_track import BRAKING, GRAVITY, MIN_SPEED
from handrail.signals.scene import Scene
from handrail.threat import course
from handrail.threat.measures import steering_delay

BIAS_FILTER = 1.0  # s
PULL_FILTER = 0.25  # s
MOST_PULL = 0.8  # of the friction limit
PULL_SPEED = 14.0  # m/s; more slowly, a driver holds the car without help
PULL_LASTS = 0.5  # s after the brake has let go
UPSET = 0.5  # m/s2 of yaw that the driver did not ask for


class Response:
    """Its values are curvatures, 1/m, that the car gives beyond what is expected of it."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.bias = 0.0  # at all times: camber, a sensor's zero, a wrong stiffness
        self.pull = 0.0  # beyond the bias, while Handrail brakes hard
        self.excess = 0.0  # now, beyond the bias and the wheels' angle
        self.unasked = 0.0  # now, beyond the bias and the driver's part of that angle
        self.upset = False  # this braking has taken the car off the course that the driver steers
        self._expected: tuple[float, float] | None = None  # by now, from the wheels' angle and from the driver's
        self._since_braking = math.inf
        self._taken_out = 0.0, 0.0  # by calibration, of the yaw rate and of the wheel

    def step(self, scene: Scene, evading: bool) -> None:
        """While `evading`, the tyres' own limit would be taken for a pull."""
        car, config = scene.car, self.config
        if car.speed < MIN_SPEED:
            self._expected, self.excess, self.upset = None, 0.0, False
            return
        per_curvature, turning = course.per_curvature(config, car), car.yaw_rate / car.speed
        wheels, driver = (car.steer + scene.applied.steer) / per_curvature, car.steer / per_curvature
        if self._expected is None:
            self._expected, self.bias = (wheels, driver), turning - wheels
        else:  # what calibration has newly taken out of the signals is no longer part of the bias
            rezeroed = (car.steer_zero - self._taken_out[1]) / per_curvature
            self.bias += rezeroed - (car.yaw_rate_bias - self._taken_out[0]) / car.speed
            self._expected = self._expected[0] - rezeroed, self._expected[1] - rezeroed
        self._taken_out = car.yaw_rate_bias, car.steer_zero
        (answered, asked), share = self._expected, smoothing(scene.dt, steering_delay(config, car.speed))
        self._expected = answered, asked = answered + share * (wheels - answered), asked + share * (driver - asked)

        self._since_braking = 0.0 if scene.applied.brake > car.brake + BRAKING else self._since_braking + scene.dt
        if self._since_braking < PULL_LASTS and car.speed >= PULL_SPEED and not evading:
            most = MOST_PULL * config.road.friction * GRAVITY / car.speed**2
            gained = smoothing(scene.dt, PULL_FILTER) * (turning - answered - self.bias - self.pull)
            self.pull = clamp(self.pull + gained, -most, most)
            self.upset = self.upset or abs(turning - asked - self.bias) * car.speed**2 > UPSET
        else:
            self.bias += smoothing(scene.dt, BIAS_FILTER) * (turning - answered - self.bias)
            self.pull, self.upset = 0.0, False
        self.excess, self.unasked = turning - answered - self.bias, turning - asked - self.bias
