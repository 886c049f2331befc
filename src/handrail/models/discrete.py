"""Continuous linear models to discrete ones, without scipy: importing it would cost each node 30 MB."""

import math

import numpy as np

from handrail.signals.arrays import Floats

_TAYLOR_TERMS = 10  # exact to 1e-11 once the norm is under a half


def exponential(matrix: Floats) -> Floats:
    """The matrix exponential, by scaling and squaring."""
    norm = float(np.abs(matrix).sum(axis=1).max())
    squarings = max(0, math.frexp(norm)[1] + 1)
    scaled = matrix / 2.0**squarings
    result = identity = np.eye(len(matrix))
    for order in range(_TAYLOR_TERMS, 0, -1):
        result = identity + scaled @ result / order
    for _ in range(squarings):
        result = result @ result
    return result


def zero_order_hold(state: Floats, inputs: Floats, step: float) -> tuple[Floats, Floats]:
    """A (n, n) and B (n, m) for inputs that are held over each step."""
    size, count = inputs.shape
    joint = np.zeros((size + count, size + count))
    joint[:size, :size], joint[:size, size:] = state, inputs
    held = exponential(joint * step)
    return held[:size, :size], held[:size, size:]
