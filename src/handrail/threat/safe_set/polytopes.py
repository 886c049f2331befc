"""The safe sets as explicit polytopes, by Ali's backward recursion: for plots, and as the oracle of `membership`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from handrail.signals.arrays import Floats
from handrail.threat.safe_set.problem import SETTLING_STEPS, Gains, Problem

LP_ITERATIONS = 2000  # the bound on each linear program; they take tens
TOLERANCE = 1e-9


@dataclass(frozen=True, slots=True)
class Polytope:
    """The states x with normals·x ≤ limits."""

    normals: Floats  # (m, 4)
    limits: Floats  # (m,)

    def contains(self, state: Floats) -> bool:
        return bool((self.normals @ state <= self.limits).all())

    def __and__(self, other: "Polytope") -> "Polytope":
        return Polytope(np.vstack([self.normals, other.normals]), np.concatenate([self.limits, other.limits]))

    def before(self, transition: Floats, drift: Floats) -> "Polytope":
        """Pre (3): the states that x ↦ transition·x + drift takes into this set."""
        return Polytope(self.normals @ transition, self.limits - self.normals @ drift)

    def includes(self, other: "Polytope") -> bool:
        """Whether all of `other`, which may be empty, lies in this set: one linear program for each face."""
        from scipy.optimize import linprog  # slow to load, and plots need none of it

        for normal, limit in zip(self.normals, self.limits, strict=True):
            furthest = linprog(-normal, other.normals, other.limits, bounds=(None, None))
            if furthest.status == 2:  # infeasible
                return True
            if furthest.status != 0 or -furthest.fun > limit + TOLERANCE:
                return False
        return True

    def cut(self, state: Floats, axes: tuple[int, int], reach: float = 100.0) -> Floats:
        """The corners, (k, 2) and in order, of the slice through `state` along two axes; none if it is empty."""
        fixed = np.array(state)
        fixed[list(axes)] = 0.0
        corners = reach * np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
        for normal, limit in zip(self.normals[:, axes], self.limits - self.normals @ fixed, strict=True):
            excess = corners @ normal - limit
            kept = []
            for index in range(len(corners)):
                if (excess[index - 1] > 0) != (excess[index] > 0):
                    share = excess[index - 1] / (excess[index - 1] - excess[index])
                    kept.append(corners[index - 1] + share * (corners[index] - corners[index - 1]))
                if excess[index] <= 0:
                    kept.append(corners[index])
            corners = np.reshape(kept, (-1, 2))
        return corners


def closed_loop(problem: Problem, gains: Gains, step: int) -> tuple[Floats, Floats]:
    """A_a^d and E_a^d·w of (11a) at one step of the horizon."""
    feedback, feedforward = _steering(problem, gains, step)
    steer, road = problem.model[:, 4], problem.model[:, 5]
    return problem.model[:, :4] + np.outer(steer, feedback), steer * feedforward + road * problem.turn_rates[step]


def feasible_set(problem: Problem, gains: Gains, step: int) -> Polytope:
    """X_feas (12). The front slip depends on the wheel angle, and through it on the driver and the road."""
    vehicle, speed = problem.vehicle, problem.speed
    feedback, feedforward = _steering(problem, gains, step)
    outputs = np.array(
        [
            [0.0, 0.0, vehicle.cg_to_front_bumper, 1.0],  # (8a)
            [0.0, 0.0, -vehicle.cg_to_rear_bumper, 1.0],  # (8b)
            np.array([1.0, vehicle.cg_to_front_axle, 0.0, 0.0]) / speed - feedback,
            np.array([1.0, -vehicle.cg_to_rear_axle, 0.0, 0.0]) / speed,
        ]
    )
    room = problem.max_offset - 0.5 * vehicle.width
    sizes, shifts = np.array([room, room, problem.max_slip, problem.max_slip]), np.array([0.0, 0.0, -feedforward, 0.0])
    return Polytope(np.vstack([outputs, -outputs]), np.concatenate([sizes - shifts, sizes + shifts]))


def invariant_set(problem: Problem, gains: Gains) -> Polytope:
    """O_∞: the states from which this driver copes for ever, on a road that keeps the horizon's last bend."""
    last = len(problem.previews) - 1
    transition, drift = closed_loop(problem, gains, last)
    result = layer = feasible_set(problem, gains, last)
    for _ in range(SETTLING_STEPS):
        layer = layer.before(transition, drift)
        if layer.includes(result):
            break
        result &= layer
    return result


def safe_set(problem: Problem, gains: Gains) -> Polytope:
    """X_t, (13)."""
    last = len(problem.previews) - 1
    result = invariant_set(problem, gains) if problem.invariant_end else feasible_set(problem, gains, last)
    for step in reversed(range(last)):
        result = result.before(*closed_loop(problem, gains, step)) & feasible_set(problem, gains, step)
    return result


def underestimated_set(problem: Problem, drivers: Sequence[Gains]) -> Polytope:
    """X_t^PU, (17)."""
    result = safe_set(problem, drivers[0])
    for gains in drivers[1:]:
        result &= safe_set(problem, gains)
    return result


def in_convex_hull(sets: Sequence[Polytope], state: Floats) -> bool:
    """Whether a state is in the hull of bounded sets, (18). A program that is not solved says yes, and starts nothing.

    The state must be a sum of parts x_i with normals_i·x_i ≤ θ_i·limits_i, for weights θ_i ≥ 0 that sum to one.
    """
    from scipy.optimize import linprog

    size = len(state) + 1
    faces = np.zeros((sum(len(part.limits) for part in sets), size * len(sets)))
    row = 0
    for index, part in enumerate(sets):
        faces[row : row + len(part.limits), index * size : (index + 1) * size] = np.c_[part.normals, -part.limits]
        row += len(part.limits)
    found = linprog(
        np.zeros(faces.shape[1]),
        faces,
        np.zeros(len(faces)),
        np.tile(np.eye(size), len(sets)),
        np.append(state, 1.0),
        bounds=([(None, None)] * len(state) + [(0.0, None)]) * len(sets),
        options={"maxiter": LP_ITERATIONS},
    )
    return bool(found.status != 2)


def _steering(problem: Problem, gains: Gains, step: int) -> tuple[Floats, float]:
    """(5) as feedback·x + feedforward."""
    return np.array([0.0, 0.0, gains.heading, gains.offset]), gains.heading * problem.previews[step] + gains.bias
