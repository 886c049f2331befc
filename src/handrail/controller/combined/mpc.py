"""The chance-constrained MPC that flies every steering plan: the least overlay that stays in the corridor.

The car is a double integrator across the road, behind the lag of the steering and the tyres. The driver is in the loop,
and answers the car's move by the learned law. The corridor keeps clear of each likely future by enough of its spread to
hold the accepted probability. Speeds come from the plan's braking, which does not depend on this solve.
"""

import math

import numpy as np

from handrail.controller.combined.rehearsal import MAX_SLOPE, Authority, lateral_grip
from handrail.controller.qp import QuadraticProgram, solve_qp
from handrail.models.kernel import Floats1, Floats2, kernel
from handrail.models.road_frame import CURVATURE, at_station
from handrail.signals.arrays import STEPS, Floats
from handrail.signals.futures import HEADING, OFFSET, SIGMA_ACROSS, SIGMA_ALONG, SPEED, STATION
from handrail.threat.contact import LOGISTIC
from handrail.threat.course import Sideways
from handrail.threat.prospect import Prospect

DURATIONS = np.array([0.1] * 8 + [0.2] * 4 + [0.3] * 3)  # s, of each move
ENDS = DURATIONS.cumsum()
MOVES = len(DURATIONS)
SMOOTHING = 0.08  # s; a change of the move over this time costs as much as the move
VIOLATION = 3000.0  # for a square metre outside the corridor, against a second of 1 m/s2
WIDEST_MARGIN = 0.5  # m; the spread of a far future narrows as it nears
_ROUNDING = 1.01  # a jerk that is exactly at its limit must stay feasible


@kernel
def corridor(
    path: Floats2, prospect: Prospect, right: float, left: float, avoided: int, side: float, accepted: float
) -> Floats:
    """The right and left bounds of our centre at the end of each move.

    The `avoided` track is passed on its `side`, and each other one on the side on which the rehearsed `path` passes it.
    """
    own, futures, sizes = prospect.own, prospect.futures, prospect.sizes
    step, rows, weights, doubts, states = futures.step, futures.row, futures.weight, futures.doubt, futures.states
    bounds, deviations = np.empty((2, MOVES)), math.log(1 / accepted - 1) / LOGISTIC
    bounds[0], bounds[1] = right, left
    for index in range(len(rows)):
        future, length, width = states[index], sizes[0, rows[index]], sizes[1, rows[index]]
        for move in range(MOVES * (weights[index] > accepted)):
            k = min(round(ENDS[move] / step), STEPS - 1)
            first, last = max(k - 1, 0), min(round((ENDS[move] + DURATIONS[move]) / step), STEPS - 1)
            cos, sin = abs(math.cos(future[HEADING, k])), abs(math.sin(future[HEADING, k]))
            reach = own.half_length + 0.5 * (length * cos + width * sin) + min(future[SIGMA_ALONG, k], 1.0)
            before, after = future[STATION, first] - path[STATION, first], future[STATION, last] - path[STATION, last]
            if min(before, after) > reach or max(before, after) < -reach:
                continue
            clear = own.half_width + 0.5 * (length * sin + width * cos)
            sigma = math.sqrt(doubts[index] ** 2 + future[SIGMA_ACROSS, k] ** 2 + path[SIGMA_ACROSS, k] ** 2)
            apart, kept = path[OFFSET, k] - future[OFFSET, k], clear + min(deviations * sigma, WIDEST_MARGIN)
            passes = side
            if rows[index] != avoided:
                if abs(apart) < 0.75 * clear:  # in line with us, and so the brake's business
                    continue
                passes, kept = math.copysign(1.0, apart), min(kept, max(abs(apart), clear))
            if passes > 0:
                bounds[0, move] = max(bounds[0, move], future[OFFSET, k] + kept)
            else:
                bounds[1, move] = min(bounds[1, move], future[OFFSET, k] - kept)
    return bounds


def responses(motion: Sideways, lag: float) -> tuple[Floats, Floats]:
    """The offset and the speed at the end of each move: a column for a unit of each move, and a last one for none."""
    offsets, speeds = np.zeros((MOVES, MOVES + 1)), np.zeros((MOVES, MOVES + 1))
    for column in range(MOVES + 1):
        offset, speed, acceleration = (
            (motion.offset, motion.speed, motion.achieved) if column == MOVES else (0.0, 0.0, 0.0)
        )
        for move in range(column % MOVES, MOVES):
            dt, command = DURATIONS[move], 1.0 * (move == column)
            lagging, gone = acceleration - command, 1 - math.exp(-dt / lag)
            offset += speed * dt + 0.5 * command * dt**2 + lagging * lag * (dt - lag * gone)
            speed, acceleration = speed + command * dt + lagging * lag * gone, acceleration - lagging * gone
            offsets[move, column], speeds[move, column] = offset, speed
    return offsets, speeds


def add_square(hessian: Floats2, gradient: Floats1, terms: Floats1, less: float, weight: float) -> None:
    """Of a quantity that is affine in the moves, with its constant last."""
    for row in range(MOVES):
        if terms[row]:
            gradient[row] += weight * terms[row] * (terms[MOVES] - less)
            for column in range(MOVES):
                hessian[row, column] += weight * terms[row] * terms[column]


def add_soft_bounds(
    rows: Floats2, limits: Floats2, at: int, terms: Floats1, low: float, high: float, slack: int
) -> None:
    for column in range(MOVES):
        rows[at, column] = rows[at + 1, column] = terms[column]
    rows[at, slack], rows[at + 1, slack] = 1.0, -1.0
    first = rows.shape[1] + at
    limits[0, first], limits[1, first + 1] = low - terms[MOVES], high - terms[MOVES]


@kernel
def program(
    path: Floats2,
    prospect: Prospect,
    bounds: Floats2,
    motion: Sideways,
    authority: Authority,
    target: float,
    side: float,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The Hessian, gradient, rows and limits. The unknowns are the accelerations across the road, and two slacks."""
    own, line, step, size = prospect.own, prospect.line, prospect.futures.step, MOVES + 2
    hessian, gradient, rows = np.zeros((size, size)), np.zeros(size), np.zeros((5 * MOVES - 1, size))
    limits, overlay, change = np.empty((2, size + len(rows))), np.empty(MOVES + 1), np.empty(MOVES + 1)
    limits[0], limits[1] = -math.inf, math.inf
    (offsets, speeds), held = responses(motion, authority.lag), motion.acceleration - motion.overlay
    for move in range(MOVES):
        dt, k = DURATIONS[move], min(int(ENDS[move] / step), STEPS - 2)
        speed, curvature = path[SPEED, k], at_station(line[CURVATURE], path[STATION, k])
        for column in range(MOVES + 1):
            answer = authority.stiffness * offsets[move - 1, column] + authority.damping * speeds[move - 1, column]
            overlay[column], change[column] = (
                (column == move) + answer * (move > 0),
                (column == move) - (column == move - 1),
            )
        overlay[MOVES] -= (authority.stiffness * motion.offset + authority.damping * motion.speed) * (move > 0)
        add_soft_bounds(rows, limits, 4 * move, overlay, held - authority.reach, held + authority.reach, MOVES + 1)
        add_soft_bounds(rows, limits, 4 * move + 2, offsets[move], bounds[0, move], bounds[1, move], MOVES)

        # Steering of the driver's that helps is left alone. What hinders has to be undone whatever it costs.
        last = 1.0 if move < MOVES - 1 else 3.0
        add_square(hessian, gradient, overlay, side * max(side * held, 0.0) * (ENDS[move] < authority.fades), dt)
        add_square(hessian, gradient, offsets[move], target, last * dt * (authority.gain * authority.pace) ** 2)
        add_square(hessian, gradient, speeds[move], 0.0, last * dt * authority.gain**2)
        grip = lateral_grip(own.grip, max(speed - path[SPEED, k + 1], 0.0) / step)
        most = min(authority.acceleration, MAX_SLOPE * speed * authority.gain)
        low = max(-most * (authority.ending if side > 0 else 1.0), min(-grip - speed**2 * curvature, 0.0))
        high = min(most * (authority.ending if side < 0 else 1.0), max(grip - speed**2 * curvature, 0.0))
        reached = authority.jerk * ENDS[move]
        limits[0, move], limits[1, move] = (
            min(low, motion.acceleration + reached),
            max(high, motion.acceleration - reached),
        )
        if move:
            add_square(hessian, gradient, change, 0.0, SMOOTHING**2 / dt)
            rows[4 * MOVES + move - 1, move], rows[4 * MOVES + move - 1, move - 1] = 1.0, -1.0
            limits[0, size + 4 * MOVES + move - 1] = -_ROUNDING * authority.jerk * dt
            limits[1, size + 4 * MOVES + move - 1] = _ROUNDING * authority.jerk * dt
        else:
            limits[0, 0] = max(limits[0, 0], motion.acceleration - reached)
            limits[1, 0] = min(limits[1, 0], motion.acceleration + reached)
    hessian[MOVES, MOVES] = hessian[MOVES + 1, MOVES + 1] = VIOLATION
    return hessian, gradient, rows, limits


def first_move(hessian: Floats, gradient: Floats, rows: Floats, limits: Floats) -> float | None:
    """The acceleration across the road to ask for now, m/s2; None if the solve fails."""
    solution = solve_qp(QuadraticProgram(hessian, gradient, rows, limits[0], limits[1]))
    return None if solution is None else float(solution[0])
