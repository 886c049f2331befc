"""How well the driver model foresees a person's steering, beside simply holding the last angle."""

import math
from collections import deque
from typing import Any

import numpy as np

from handrail.config import Config
from handrail.config.load import with_overrides
from handrail.driver_model.stage import MIN_LEARNING_SPEED
from handrail.models.steering_law import driver_steer, heading_preview
from handrail.signals.cycle import Cycle
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Scene
from handrail.threat.safe_set.problem import SAMPLE_TIME, build_problem, mean_driver

HORIZON = 1.0  # s
FORECAST_PERIOD = 0.5  # s between one-second forecasts
_SLACK = 0.02  # s of jitter in the stamps


class SteeringError:
    """Counts the frames with a lane, at learning speed, in which a person steers.

    One step: the steering law as estimated a frame earlier, on this frame's lane. One second: that law and the
    single-track model run forward in closed loop, from what was known a second earlier.
    """

    def __init__(self, config: Config) -> None:
        self._config = with_overrides(config, {"safe_set.steps": round(HORIZON / SAMPLE_TIME)})
        self._last_steer: float | None = None
        self._forecasts: deque[tuple[float, float, float]] = deque()  # when it is due, the model's angle, the held one
        self._sums = {"one_step": [0, 0.0, 0.0], "one_second": [0, 0.0, 0.0]}

    def add(self, cycle: Cycle, by_hand: bool) -> None:
        scene, driver = cycle.threat.scene, cycle.threat.driver  # the estimate that the previous frame left
        car, road = scene.car, scene.road
        if scene.restarted or not (by_hand and scene.usable and road.seen and car.speed > MIN_LEARNING_SPEED):
            self._last_steer = None
            self._forecasts.clear()
            return
        if self._last_steer is not None:
            preview = float(heading_preview(road, 0.0, car.speed * driver.preview_time))
            model = driver_steer(driver, road.offset, road.heading, preview) if driver.steering else self._last_steer
            self._count("one_step", model - car.steer, self._last_steer - car.steer)
        self._last_steer = car.steer
        while self._forecasts and self._forecasts[0][0] <= scene.time + _SLACK:
            _, model, held = self._forecasts.popleft()
            self._count("one_second", model - car.steer, held - car.steer)
        if not self._forecasts or scene.time + HORIZON - self._forecasts[-1][0] >= FORECAST_PERIOD - _SLACK:
            self._forecasts.append((scene.time + HORIZON, self._forecast(scene, driver), car.steer))

    def summary(self) -> dict[str, Any]:
        """Root mean squares at the road wheels, rad."""
        return {
            horizon: {"samples": count, "model": math.sqrt(model / count), "hold": math.sqrt(hold / count)}
            for horizon, (count, model, hold) in self._sums.items()
            if count
        }

    def _forecast(self, scene: Scene, driver: DriverEstimate) -> float:
        problem, gains = build_problem(self._config, scene, driver.preview_time), mean_driver(scene, driver)
        state, steer = list(problem.state), 0.0
        for turn_rate, preview in zip(problem.turn_rates, problem.previews, strict=True):
            steer = gains.offset * state[3] + gains.heading * (state[2] + preview) + gains.bias
            state = (problem.model @ np.array([*state, steer, turn_rate])).tolist()
        return steer

    def _count(self, horizon: str, model: float, hold: float) -> None:
        sums = self._sums[horizon]
        sums[:] = sums[0] + 1, sums[1] + model * model, sums[2] + hold * hold
