"""How well the driver model foresees a person's steering, beside simply holding the last angle."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from handrail.driver_model.wheel import MAX_GAP, MIN_LEARNING_SPEED
from handrail.signals.arrays import STEP, TIMES
from handrail.signals.cycle import Cycle
from handrail.signals.driver import WHEEL_STEPS

HORIZONS = {"one_step": 1, "one_second": WHEEL_STEPS - 1}  # in the prediction's steps of 0.1 s
_SLACK = 0.021  # s of jitter in the stamps


class _Forecast(NamedTuple):
    due: float
    held: float
    change: float
    sigma: float


class SteeringError:
    """About ten forecasts a second, while a person steers at learning speed, with or without a lane."""

    def __init__(self) -> None:
        self._last = self._made_at = -math.inf
        self._last_wheel = 0.0
        self._forecasts: dict[str, deque[_Forecast]] = {name: deque() for name in HORIZONS}
        self._sums = {name: np.zeros(5) for name in HORIZONS}

    def add(self, cycle: Cycle, by_hand: bool) -> None:
        scene, driver = cycle.threat.scene, cycle.driver
        time, wheel = scene.time, scene.car.wheel_reading
        counts = by_hand and scene.usable and scene.car.speed > MIN_LEARNING_SPEED
        if scene.restarted or scene.dt > MAX_GAP or not counts:
            self._made_at = -math.inf
            for forecasts in self._forecasts.values():
                forecasts.clear()
        for name, forecasts in self._forecasts.items():
            while forecasts and forecasts[0].due <= time + 1e-6:
                due, held, change, sigma = forecasts.popleft()
                moved = float(np.interp(due, (self._last, time), (self._last_wheel, wheel))) - held
                error = abs(moved - change)
                self._sums[name] += 1, error**2, moved**2, error <= sigma, error <= 2 * sigma
        if counts and time - self._made_at >= STEP - _SLACK:
            self._made_at = time
            for name, step in HORIZONS.items():
                forecast = _Forecast(time + TIMES[step], wheel, driver.wheel_change[step], driver.wheel_sigma[step])
                self._forecasts[name].append(forecast)
        self._last, self._last_wheel = time, wheel

    def summary(self) -> dict[str, Any]:
        """Root mean squares at the road wheels, rad; and the shares of the errors within the predicted spread."""
        summary = {}
        for name, sums in self._sums.items():
            count, model, hold, one, two = sums.tolist()
            if count:
                errors = {"samples": int(count), "model": math.sqrt(model / count), "hold": math.sqrt(hold / count)}
                summary[name] = errors | {"within_one_sigma": one / count, "within_two_sigma": two / count}
        return summary
