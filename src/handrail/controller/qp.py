"""One form for every quadratic program, and its solution by DAQP, a dense active-set solver."""

import math
from dataclasses import dataclass

import daqp
import numpy as np

from handrail.signals.arrays import Floats

ITERATION_LIMIT = 500  # changes of the active set; the controllers' problems take under a hundred


@dataclass(slots=True)
class QuadraticProgram:
    """Minimise ½·xᵀ·hessian·x + gradientᵀ·x, with lower ≤ [x; rows·x] ≤ upper.

    The first n bounds are on x itself. The Hessian is positive definite, and arrays are C-contiguous.
    An absent bound is ±inf. Scale x so that its entries are of order one: the tolerances are absolute.
    """

    hessian: Floats  # (n, n)
    gradient: Floats  # (n,)
    rows: Floats  # (m, n)
    lower: Floats  # (n + m,)
    upper: Floats  # (n + m,)


def solve_qp(problem: QuadraticProgram, iteration_limit: int = ITERATION_LIMIT) -> Floats | None:
    """The minimiser, or None when the problem is infeasible, not finite or not solved within the limit."""
    # The solver takes a NaN for a satisfied constraint, and would report success.
    if not (math.isfinite(problem.rows.sum()) and (problem.lower <= problem.upper).all()):
        return None
    solution, _, status, _ = daqp.solve(
        problem.hessian, problem.gradient, problem.rows, problem.upper, problem.lower, iter_limit=iteration_limit
    )
    return np.asarray(solution) if status > 0 and math.isfinite(solution.sum()) else None
