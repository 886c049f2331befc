"""Joins the observers, and says which errors are sure enough to take out."""

from typing import Any

import numpy as np

from handrail.config import Config
from handrail.frame import Decision, Ego
from handrail.models.plausible import MAX_ACCELERATION, within
from handrail.perception.calibration.belief import FIXED, QUANTITIES, SPEED_SCALE, first_belief, grow_older
from handrail.perception.calibration.landmarks import LandmarkObserver
from handrail.perception.calibration.slope import STEEPEST, Slope
from handrail.perception.calibration.wheel import WheelObserver
from handrail.perception.tracking.detections import Mounting
from handrail.signals.calibration import CALIBRATED, Calibration
from handrail.signals.scene import Car

SIGNIFICANT = 2.0  # standard deviations at which half of an estimate is applied
PERIOD = 0.19  # s between conclusions
PATIENCE = 2.0  # s for which an error must lie beyond its bound; the first estimates overshoot


class Calibrator:
    """`estimate` is what is believed. `known` is what is taken out: sound sensors must not gain an estimate's noise."""

    def __init__(self, config: Config, wander: bool = True) -> None:
        self.belief = first_belief(config.calibration, wander)
        self._wheel, self._landmarks, self._slope = (
            WheelObserver(config, self.belief),
            LandmarkObserver(self.belief),
            Slope(),
        )
        self._applied = float(config.controller.uses("calibration"))
        self._start = self.belief["mean"][FIXED].copy()
        self.beyond_for = [0.0] * (len(QUANTITIES) + 1)  # s, for each quantity and then the slope
        self._waited, self.faults = 0.0, list[str]()
        self._conclude()

    def restart(self) -> None:
        """The situation is a new one, and the car is the same."""
        for part in (self._wheel, self._landmarks, self._slope):
            part.reset()
        self._conclude()

    def mounting(self, car: Car) -> Mounting:
        return Mounting(self.known.object_yaw, self._landmarks.creep * car.speed)

    def is_faulty(self, state: int) -> bool:
        return self.beyond_for[state] > PATIENCE

    def step(self, ego: Ego, car: Car, tracks: np.ndarray, applied: Decision, dt: float, faults: list[str]) -> None:
        """`car` and `tracks` are this frame's, and were made with `known`."""
        self._wheel.step(car, ego.yaw_rate, applied, dt)
        self._landmarks.step(tracks, car, self.known)
        if self.belief["learns"]:
            self._slope.step(car.speed, ego.acceleration if within(ego.acceleration, MAX_ACCELERATION) else 0.0, dt)
        self._waited += dt
        if self._waited >= PERIOD:
            grow_older(self.belief, self._waited)
            self._conclude()
        faults += self.faults

    def _conclude(self) -> None:
        dt, self._waited, self.faults = self._waited, 0.0, []
        sigma = np.sqrt(np.maximum(self.belief["covariance"].diagonal()[FIXED], 0.0))
        mean, slope, slope_sigma = self.belief["mean"][FIXED], self._slope.slope, self._slope.sigma
        known = (self._start + self._applied * _significant(mean - self._start, sigma)).tolist()
        values = mean.tolist()
        checks = [
            (one.sensor, one.bound, value, spread)
            for one, value, spread in zip(QUANTITIES, values, sigma.tolist(), strict=True)
        ]
        checks.append(("the accelerometer's slope", STEEPEST, slope, slope_sigma))
        for index, (sensor, bound, value, spread) in enumerate(checks):
            beyond = abs(value) - (0.0 if self.is_faulty(index) else 2 * spread) > bound
            self.beyond_for[index] = self.beyond_for[index] + dt if beyond else 0.0
            if self.is_faulty(index):
                self.faults.append(f"{sensor} is beyond what calibration may take out")
        values[SPEED_SCALE], known[SPEED_SCALE] = values[SPEED_SCALE] + 1, known[SPEED_SCALE] + 1
        self.estimate = Calibration(
            **dict(zip(CALIBRATED, values, strict=True)), sigma=sigma, slope=slope, slope_sigma=slope_sigma
        )
        self.known = Calibration(
            **dict(zip(CALIBRATED, known, strict=True)),
            sigma=sigma,
            slope=self._applied * _significant(slope, slope_sigma),
        )


def _significant(value: Any, sigma: Any) -> Any:
    """Nearly nothing of a value within its standard deviation, and nearly all of one that is four times that."""
    return value**5 / (value**4 + (SIGNIFICANT * sigma) ** 4 + 1e-60)
