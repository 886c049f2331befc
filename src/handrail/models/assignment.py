"""The assignment problem, by shortest augmenting paths. SciPy's solver would cost every process 40 MB to import."""

import math

import numpy as np

from handrail.models.kernel import Floats2, Written1, WrittenInts1, kernel
from handrail.signals.arrays import Floats

FREE = -1


def cheapest_assignment(cost: Floats) -> list[tuple[int, int]]:
    """Rows and columns in as many pairs as there can be, with the least total of finite costs.

    >>> cheapest_assignment(np.array([[1.0, 2.0, 9.0], [1.0, 5.0, 9.0]]))
    [(1, 0), (0, 1)]
    """
    rows, columns = cost.shape
    if rows > columns:
        return [(row, column) for column, row in cheapest_assignment(cost.T)]
    owner, before, reached = np.full((3, columns + 1), FREE)
    _assign(cost, owner, before, reached, np.zeros(rows), np.zeros(columns + 1), np.empty(columns))
    return [(row, column) for column, row in enumerate(owner[:columns].tolist()) if row != FREE]


@kernel
def _assign(
    cost: Floats2,
    owner: WrittenInts1,
    before: WrittenInts1,
    reached: WrittenInts1,
    row_price: Written1,
    column_price: Written1,
    slack: Written1,
) -> None:
    """Each new row starts in a spare last column, and displaces the `owner` of each column on its cheapest path."""
    rows, spare = cost.shape
    for new in range(rows):
        owner[spare], column = new, spare
        for other in range(spare):
            slack[other] = math.inf
        while owner[column] != FREE:
            reached[column], row, least, nearest = new, owner[column], math.inf, FREE
            for other in range(spare):
                if reached[other] != new:
                    reduced = cost[row, other] - row_price[row] - column_price[other]
                    if reduced < slack[other]:
                        slack[other], before[other] = reduced, column
                    if slack[other] < least or (slack[other] == least and owner[nearest] != FREE):
                        least, nearest = slack[other], other
            if least == math.inf:
                raise ValueError("a cost is not finite")
            for other in range(spare + 1):
                if reached[other] == new:
                    row_price[owner[other]] += least
                    column_price[other] -= least
                else:
                    slack[other] -= least
            column = nearest
        while column != spare:
            owner[column], column = owner[before[column]], before[column]
