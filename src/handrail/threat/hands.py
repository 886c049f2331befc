"""What the driver's hands say of the way that the car will take."""

import math

from handrail.config import Config
from handrail.frame import TurnSignal
from handrail.models.road_frame import HERE
from handrail.models.scalar import clamp
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Scene
from handrail.threat.assumptions import assumed_by
from handrail.threat.course import Sideways, driver_steering, meant, per_curvature
from handrail.threat.own import JUNCTION
from handrail.threat.ways import Hands

SIGNAL_MEMORY = 4.0  # s for which a tapped indicator still tells the driver's intention
TURN_SPEED = 9.0  # m/s; junctions are taken more slowly than this
TURN_CURVATURE = 0.02  # 1/m more than the lane's: the car is turning off it
TURN_HEADING = 0.3  # rad, from which it is a turn whatever the wheel does
MOST_SWAY = 1.5  # m/s2; more than this is a twitch, which lasts less
SETTLING_TIMES = (0.6, 2.0)  # s, the range of time constants in which drivers take a small drift out


class Indicator:
    """`side` is the one that the driver has lately signalled for, and not yet moved to: +1 left, -1 right, or 0."""

    def __init__(self) -> None:
        self.side, self._since = 0, math.inf

    def step(self, scene: Scene) -> None:
        self._since = math.inf if scene.road.shift or scene.restarted else self._since + scene.dt
        if scene.car.turn_signal != TurnSignal.NONE:
            self.side, self._since = 1 if scene.car.turn_signal == TurnSignal.LEFT else -1, 0.0
        elif self._since >= SIGNAL_MEMORY:
            self.side = 0


def read_hands(config: Config, scene: Scene, driver: DriverEstimate, motion: Sideways, signalled: int) -> Hands:
    car, road, per_angle = scene.car, scene.road, 1 / per_curvature(config, scene.car)
    curvature, here = car.curvature, float(road.curvature[HERE])
    extra = curvature - here
    turning = (math.copysign(1.0, extra) * road.heading > TURN_CURVATURE and abs(extra) > TURN_CURVATURE) or abs(
        road.heading
    ) > TURN_HEADING
    turns_off = (car.speed < TURN_SPEED and (turning if road.seen else abs(curvature) > JUNCTION)) or car.speed < 0
    sideways = motion.acceleration - motion.overlay
    if scene.applied.brake:  # hard braking pulls a car into a bend, and that is none of the driver's doing
        sideways = meant(motion, driver_steering(config, car, motion))
    weakest_gain = -driver.heading_gain - math.sqrt(max(driver.covariance[1, 1], 0.0))
    settling = clamp(1 / max(weakest_gain * car.speed * per_angle, 1e-3), *SETTLING_TIMES)
    leaves = not driver.steering or signalled * motion.speed > 0
    return Hands(
        *(motion.speed, clamp(sideways, -MOST_SWAY, MOST_SWAY), curvature, per_angle, float(turns_off), settling),
        0.0 if leaves else assumed_by(config).odds,
    )
