"""Zero-phase smoothing of evenly spaced samples."""

import numpy as np
from numpy.typing import NDArray


def smoothed(values: NDArray, sigma: float) -> NDArray:
    """A Gaussian average with `sigma` in samples. Beyond each end the series goes on along its trend there."""
    reach = int(np.ceil(3 * sigma))
    if reach == 0 or len(values) < 3:
        return values
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    padded = np.concatenate([_trend(values, reach)[::-1], values, _trend(values[::-1], reach)])
    return np.convolve(padded, kernel / kernel.sum(), mode="valid")


def _trend(values: NDArray, count: int) -> NDArray:
    """`count` samples before the first, nearest first."""
    head = values[: count + 1]
    place = np.arange(len(head)) - 0.5 * (len(head) - 1)
    return head.mean() + (place @ head) / (place @ place) * (place[0] - np.arange(1, count + 1))
