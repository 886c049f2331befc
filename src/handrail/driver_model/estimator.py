"""Nonlinear recursive least squares on the steering law, Ali (5), with a covariance that cannot wind up."""

import numpy as np

from handrail.models.scalar import smoothing
from handrail.signals.arrays import Floats
from handrail.signals.driver import DriverEstimate

# K_y, K_ψ, t_lp and the bias. Both gains stay negative: with either sign turned, no driver keeps a lane.
LOWEST = np.array([-0.2, -2.0, 0.05, -0.05])
HIGHEST = np.array([-0.0002, -0.01, 3.0, 0.05])
# Most offset gain per heading gain, 1/m: the inverse of the shortest look-ahead that still damps the car.
MAX_GAIN_RATIO = 0.2
BIAS_DEVIATION = 0.003  # rad
RESIDUAL_FILTER = 3.0  # s
RESIDUAL_CORRELATION = 0.3  # s; residuals closer together than this are not independent evidence
MIN_RESIDUAL = 0.0003  # rad
MAX_SURPRISE = 4.0  # standard deviations; a larger residual is a manoeuvre that the law does not describe


class SteeringEstimator:
    def __init__(self, start: DriverEstimate, memory: float) -> None:
        self._memory = memory
        self._prior = _with_bias(DriverEstimate().covariance)
        self.covariance = _with_bias(start.covariance)
        self.parameters = _stable(np.array([start.offset_gain, start.heading_gain, start.preview_time, start.bias]))
        self._residual_variance = 0.002**2

    def update(self, residual: float, gradient: Floats, dt: float) -> None:
        """`residual` is the measured less the predicted angle, and `gradient` the prediction's, by parameter."""
        # Forgetting relaxes toward the prior's covariance. Dividing by a forgetting factor would have no bound.
        covariance = self.covariance + smoothing(dt, self._memory) * (self._prior - self.covariance)
        direction = covariance @ gradient
        explained = float(gradient @ direction)
        limit = MAX_SURPRISE * (explained + self._residual_variance) ** 0.5
        residual = min(max(residual, -limit), limit)
        total = explained + self._residual_variance * max(RESIDUAL_CORRELATION / dt, 1.0)
        self.parameters = _stable(self.parameters + direction * (residual / total))
        self.covariance = covariance - direction[:, None] * direction / total
        variance = max(residual**2, MIN_RESIDUAL**2)
        self._residual_variance += smoothing(dt, RESIDUAL_FILTER) * (variance - self._residual_variance)


def _with_bias(covariance: Floats) -> Floats:
    full = np.zeros((4, 4))
    full[:3, :3], full[3, 3] = covariance, BIAS_DEVIATION**2
    return full


def _stable(parameters: Floats) -> Floats:
    parameters = np.minimum(np.maximum(parameters, LOWEST), HIGHEST)
    parameters[0] = max(parameters[0], MAX_GAIN_RATIO * parameters[1])
    return parameters
