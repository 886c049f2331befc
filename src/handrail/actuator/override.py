"""Whether the driver has taken authority back."""

from handrail.config import Config
from handrail.frame import DriverInput
from handrail.models.scalar import smoothing

RATE_FILTER = 0.03  # s; one quantisation step of the wheel's sensor at 100 Hz must not read as a fast turn
WHEEL_HOLD = 1.0  # s for which a fast turn keeps Handrail out, so that it does not answer the driver's manoeuvre
ANSWER_GAIN = 0.35  # rad of wheel angle with which someone who merely holds their course answers a radian of yaw
PEDAL_HOLD = 0.2  # s; bridges a pedal that flickers at the threshold


class Override:
    def __init__(self, config: Config) -> None:
        self._throttle = config.gate.override_throttle
        self._fast = config.gate.override_wheel_rate / config.vehicle.steering_ratio
        self._steer: float | None = None
        self._rate = self._hold = 0.0

    def step(self, dt: float, driver: DriverInput | None, overlay: float, added_yaw_rate: float) -> bool:
        """`driver` is None when the controls cannot be read. `added_yaw_rate` is the overlay's doing, in rad/s."""
        self._hold = max(self._hold - dt, 0.0)
        if driver is None:
            self._steer, self._rate = None, 0.0
            return self._hold > 0
        if dt > 0:
            if self._steer is not None:
                self._rate += smoothing(dt, RATE_FILTER) * ((driver.steer - self._steer) / dt - self._rate)
            self._steer = driver.steer
        if abs(self._rate) > self._fast + ANSWER_GAIN * added_yaw_rate and self._rate * overlay < 0:
            self._hold = WHEEL_HOLD
        if driver.throttle > self._throttle:
            self._hold = max(self._hold, PEDAL_HOLD)
        return self._hold > 0
