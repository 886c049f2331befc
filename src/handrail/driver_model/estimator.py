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
        self.parameters = _stable(np.array([start.offset_gain, start.heading_gain, start.preview_time, start.bias]))
        self._residual_variance = 0.002**2
        self._filtered: list[float] | None = None

    def interrupt(self) -> None:
        """The next sample does not follow on from the last."""
        self._filtered = None

    def update(self, steer: float, offset: float, heading: float, by_preview: float, dt: float, excited: bool) -> None:
        """`heading` is e_ψ + Δψ_d at the present t_lp, and `by_preview` its derivative by t_lp."""
        offset_gain, heading_gain, preview_time, bias = self.parameters.tolist()
        # The same filter on both sides of the law leaves it true, and takes out the noise that would shrink the gains.
        sample = [steer, offset, heading - by_preview * preview_time, by_preview]
        gain = smoothing(dt, PREFILTER)
        self._filtered = [old + gain * (new - old) for old, new in zip(self._filtered or sample, sample, strict=True)]
        if excited:
            steer, offset, heading, by_preview = self._filtered
            heading += by_preview * preview_time
            residual = steer - offset_gain * offset - heading_gain * heading - bias
            self._correct(residual, np.array([offset, heading, heading_gain * by_preview, 1.0]), dt)

    def _correct(self, residual: float, gradient: Floats, dt: float) -> None:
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
