"""One form for every quadratic program, and its solution by DAQP (dense, active set) or OSQP (ADMM)."""

import math
from dataclasses import dataclass
from typing import Any

import daqp
import numpy as np

from handrail.signals.arrays import Floats

ITERATION_LIMIT = 500  # changes of the active set; the controllers' problems take under a hundred
OSQP_SETTINGS = {"eps_abs": 1e-4, "eps_rel": 1e-4, "max_iter": 400, "check_termination": 10, "verbose": False}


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

    def is_sound(self) -> bool:
        """Solvers take a NaN for a satisfied constraint, and would report success."""
        return math.isfinite(self.rows.sum() + self.gradient.sum()) and bool((self.lower <= self.upper).all())


def solve_qp(problem: QuadraticProgram, iteration_limit: int = ITERATION_LIMIT) -> Floats | None:
    """The minimiser, or None when the problem is infeasible, not finite or not solved within the limit."""
    if not problem.is_sound():
        return None
    solution, _, status, _ = daqp.solve(
        problem.hessian, problem.gradient, problem.rows, problem.upper, problem.lower, iter_limit=iteration_limit
    )
    return np.asarray(solution) if status > 0 and math.isfinite(solution.sum()) else None


class OsqpSolver:
    """OSQP for a run of problems of one shape, each started from the last one's solution.

    ADMM needs a well-conditioned problem, so the variables are changed to make the Hessian the identity, and each row
    is scaled to unit length. That is done again only when the Hessian or the rows are another array than last time.
    """

    def __init__(self, **settings: Any) -> None:
        import osqp  # it loads scipy, which the modes without it need not pay for
        from scipy import sparse

        self._osqp, self._sparse, self._settings = osqp, sparse, OSQP_SETTINGS | settings
        self._solver: Any = None
        self._matrices: tuple[Floats | None, Floats | None] = (None, None)
        self._cold = False

    def reset(self) -> None:
        """Forget the last solution."""
        self._cold = True

    def solve(self, problem: QuadraticProgram) -> Floats | None:
        """The minimiser, or None when the problem is infeasible, not finite or not solved within the limit."""
        if not problem.is_sound():
            return None
        if problem.hessian is not self._matrices[0] or problem.rows is not self._matrices[1]:
            self._load(problem)
        self._solver.update(
            q=problem.gradient @ self._basis, l=problem.lower * self._row_scale, u=problem.upper * self._row_scale
        )
        if self._cold:
            self._solver.warm_start(x=np.zeros(len(problem.gradient)), y=np.zeros(len(problem.lower)))
        result = self._solver.solve(raise_error=False)
        self._cold = result.info.status_val != self._osqp.SolverStatus.OSQP_SOLVED
        return None if self._cold else self._basis @ result.x

    def _load(self, problem: QuadraticProgram) -> None:
        self._matrices = problem.hessian, problem.rows
        self._basis = np.linalg.inv(np.linalg.cholesky(problem.hessian)).T
        rows = np.vstack([self._basis, problem.rows @ self._basis])
        self._row_scale = 1.0 / np.maximum(np.linalg.norm(rows, axis=1), 1e-12)
        values = (rows * self._row_scale[:, None]).ravel(order="F")
        if self._solver is not None:
            self._solver.update(Ax=values)
            return
        pattern = self._sparse.csc_matrix(np.ones_like(rows))
        pattern.data = values
        identity, unbounded = self._sparse.identity(rows.shape[1], format="csc"), np.full(len(rows), np.inf)
        self._solver = self._osqp.OSQP()
        self._solver.setup(
            identity, np.zeros(rows.shape[1]), pattern, -unbounded, unbounded, scaling=0, **self._settings
        )
