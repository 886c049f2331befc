"""How far apart moving rectangles stay. Points and directions are complex numbers, x + iy."""

from typing import NamedTuple

import numpy as np

from handrail.signals.arrays import Floats, Vectors

FAR = 3.0  # m; a clearance beyond this is only reported as being at least this


class Boxes(NamedTuple):
    """Rectangles over time: one row a box, one column a step. Sizes broadcast against the poses."""

    centre: Vectors
    facing: Vectors  # unit length
    half_length: Floats
    half_width: Floats

    def take(self, rows: np.ndarray) -> "Boxes":
        return Boxes(self.centre[rows], self.facing[rows], self.half_length[rows], self.half_width[rows])


def clearance(centre: Vectors, facing: Vectors, half_length: float, half_width: float, others: Boxes) -> Floats:
    """The least gap between one box and each of the others during each interval: shape (boxes, steps - 1).

    A negative gap is the depth of an overlap. This is the separating-axis test with a fifth axis, across the
    relative motion, which makes it exact between the steps: fast boxes cannot pass through each other unseen.
    """
    apart = others.centre - centre
    half_move = 0.5 * (apart[:, 1:] - apart[:, :-1])
    middle, travel = apart[:, :-1] + half_move, np.abs(half_move)
    reach = np.hypot(others.half_length, others.half_width)[:, -1:] + (np.hypot(half_length, half_width) + FAR)
    rows, steps = np.nonzero(np.abs(middle) - travel < reach)
    gaps = np.full(middle.shape, FAR)
    if not len(rows):
        return gaps
    middle, half_move = middle[rows, steps], half_move[rows, steps]
    ours, theirs = facing[steps + 1], others.facing[rows, steps + 1]
    sized = steps + 1 if others.half_length.shape[1] > 1 else 0
    still = travel[rows, steps] < 1e-9
    across = np.where(still, ours, 1j * half_move / (travel[rows, steps] + still))
    axes = np.array([ours, 1j * ours, theirs, 1j * theirs, across]).conj()
    ours, theirs = ours * axes, theirs * axes
    gap = np.abs((middle * axes).real) - np.abs((half_move * axes).real)
    gap -= half_length * np.abs(ours.real) + half_width * np.abs(ours.imag)
    gap -= others.half_length[rows, sized] * np.abs(theirs.real) + others.half_width[rows, sized] * np.abs(theirs.imag)
    gaps[rows, steps] = np.minimum(gap.max(axis=0), FAR)
    return gaps
