"""Nonlinear recursive least squares on the steering law, Ali (5), with a covariance that cannot wind up."""

import numpy as np

from handrail.driver_model.preview import Matrix, Vector
from handrail.models.kernel import Floats2, kernel, warm
from handrail.models.scalar import clamp, smoothing
from handrail.signals.arrays import Floats
from handrail.signals.driver import DriverEstimate

# K_y, K_ψ, t_lp and the bias. Both gains stay negative: with either sign turned, no driver keeps a lane.
LOWEST = np.array([-0.2, -2.0, 0.05, -0.05])
HIGHEST = np.array([-0.0002, -0.01, 3.0, 0.05])
# Most offset gain per heading gain, 1/m: the inverse of the shortest look-ahead that still damps the car.
MAX_GAIN_RATIO = 0.2
BIAS_DEVIATION = 0.003  # rad
PREFILTER = 0.8  # s
RESIDUAL_FILTER = 3.0  # s
RESIDUAL_CORRELATION = 0.3  # s; residuals closer together than this are not independent evidence
MIN_RESIDUAL = 0.00005  # rad
MAX_SURPRISE = 4.0  # standard deviations; a larger residual is a manoeuvre that the law does not describe


class SteeringEstimator:
    def __init__(self, start: DriverEstimate, memory: float) -> None:
        self._memory = memory
        self._prior = _with_bias(DriverEstimate().covariance)
        self.covariance = _with_bias(start.covariance)
        self.parameters = np.array([start.offset_gain, start.heading_gain, start.preview_time, start.bias], float)
        _stabilise(self.parameters)
        self._residual_variance = 0.002**2
        self._filtered, self._following = np.zeros(4), False
        warm()

    def interrupt(self) -> None:
        """The next sample does not follow on from the last."""
        self._following = False

    def update(self, steer: float, offset: float, heading: float, by_preview: float, dt: float, excited: bool) -> None:
        """`heading` is e_ψ + Δψ_d at the present t_lp, and `by_preview` its derivative by t_lp."""
        self._residual_variance = _update(
            self.parameters, self.covariance, self._filtered, self._prior, self._residual_variance, self._memory,
            steer, offset, heading, by_preview, dt, self._following, bool(excited),
        )  # fmt: skip
        self._following = True


@kernel
def _update(
    parameters: Vector, covariance: Matrix, filtered: Vector, prior: Floats2, variance: float, memory: float,
    steer: float, offset: float, heading: float, by_preview: float, dt: float, following: bool, excited: bool,
) -> float:  # fmt: skip
    """Returns the residuals' new variance."""
    offset_gain, heading_gain, preview_time, bias = parameters[0], parameters[1], parameters[2], parameters[3]
    # The same filter on both sides of the law leaves it true, and takes out the noise that would shrink the gains.
    for index, new in enumerate((steer, offset, heading - by_preview * preview_time, by_preview)):
        filtered[index] += (smoothing(dt, PREFILTER) if following else 1.0) * (new - filtered[index])
    if not excited:
        return variance
    heading = filtered[2] + filtered[3] * preview_time
    residual = filtered[0] - offset_gain * filtered[1] - heading_gain * heading - bias
    gradient, direction, explained = (filtered[1], heading, heading_gain * filtered[3], 1.0), np.zeros(4), 0.0
    for row in range(4):
        for column in range(4):
            # Forgetting relaxes toward the prior's covariance. Dividing by a forgetting factor would have no bound.
            covariance[row, column] += smoothing(dt, memory) * (prior[row, column] - covariance[row, column])
            direction[row] += covariance[row, column] * gradient[column]
        explained += gradient[row] * direction[row]
    limit = MAX_SURPRISE * (explained + variance) ** 0.5
    residual = clamp(residual, -limit, limit)
    total = explained + variance * max(RESIDUAL_CORRELATION / dt, 1.0)
    for row in range(4):
        parameters[row] += direction[row] * residual / total
        for column in range(4):
            covariance[row, column] -= direction[row] * direction[column] / total
    _stabilise(parameters)
    return float(variance + smoothing(dt, RESIDUAL_FILTER) * (max(residual**2, MIN_RESIDUAL**2) - variance))


def _with_bias(covariance: Floats) -> Floats:
    full = np.zeros((4, 4))
    full[:3, :3], full[3, 3] = covariance, BIAS_DEVIATION**2
    return full


def _stabilise(parameters: Floats) -> None:
    for index in range(4):
        parameters[index] = clamp(parameters[index], LOWEST[index], HIGHEST[index])
    parameters[0] = max(parameters[0], MAX_GAIN_RATIO * parameters[1])
