"""One frame's obstacles as arrays in the car's present axes, without those that cannot be real."""

import math
import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from handrail.frame import Obstacle
from handrail.models.kernel import Floats1, Floats2, Ints1, kernel
from handrail.models.plausible import MAX_ACCELERATION, MAX_SPEED
from handrail.models.reported import as_pair, id_number
from handrail.perception.odometry import Odometry, Steps, direction, moved
from handrail.perception.tracking.memory import AXES, NONE, PARTS, POSITION, REPORT, VELOCITY, Reports, along
from handrail.signals.scene import KINDS, NO_OBJECTS

MAX_RANGE = 2000.0  # m
MAX_LENGTH = 200.0  # m: a tram, or a stretch of barrier
MAX_SIGMA = 1e9  # in any unit; senders mark what they do not measure by a huge one
USELESS_SIGMA = 100.0  # m or m/s, beyond which a larger one changes nothing
AGE_STEP = 0.005  # s; reports of different ages are rounded to it
# The required columns, and then the optional ones. An optional number that is not given is 0.
KIND, X, Y, VX, VY, YAW, LENGTH, WIDTH, AGE = range(9)
ACCELERATION, HAS_ACCELERATION, CONFIDENCE, HAS_CONFIDENCE, X_SIGMA, VX_SIGMA, Y_SIGMA, VY_SIGMA = range(9, 17)
_NAMES = ["kind", "x", "y", "vx", "vy", "yaw", "length", "width", "time", "acceleration", "", "confidence", ""]
_NAMES += ["position_sigma", "velocity_sigma"] * 2
_KIND_INDEX: dict[str, int] = {kind: index for index, kind in enumerate(KINDS)}
_NOT_GIVEN = 0.0, 0.0
_pack_all = struct.Struct(f"{len(_NAMES)}d").pack
_pack_required = struct.Struct(f"{ACCELERATION}d{8 * (len(_NAMES) - ACCELERATION)}x").pack  # and zeros


class Mounting(NamedTuple):
    """The object sensor's known errors."""

    yaw: float = 0.0  # rad, the reading less the truth
    creep: complex = 0j  # m/s at which it reports things that stand to be moving


class DetectionReader:
    def __init__(self, max_age: float) -> None:
        box = [len(KINDS), MAX_RANGE, MAX_RANGE, MAX_SPEED, MAX_SPEED, 100.0, MAX_LENGTH, MAX_LENGTH, max_age]
        self._high = np.array([*box, MAX_ACCELERATION, 1, 1, 1, *[MAX_SIGMA] * 4])
        self._low = -self._high
        self._low[[LENGTH, WIDTH]] = self._low[CONFIDENCE:] = 0.0

    def read(
        self,
        obstacles: Sequence[Obstacle] | None,
        now: float,
        odometry: Odometry,
        mounting: Mounting,
        faults: list[str],
    ) -> np.ndarray:
        """An array of `REPORT`."""
        if not obstacles:
            faults += [NO_OBJECTS] * (obstacles is None)
            return np.zeros(0, REPORT)
        rows = [_packed(obstacle, now) for obstacle in obstacles]
        table = np.frombuffer(bytearray().join(rows)).reshape(len(rows), -1)
        labels = np.array([id_number(obstacle.id) for obstacle in obstacles], np.int64)
        if not _all_within(table, self._low, self._high):
            good = (table >= self._low) & (table <= self._high)
            row, column = np.argwhere(~good)[0]
            cause = "is stale" if column == AGE else f"has an implausible {_NAMES[column]}"
            faults.append(f"obstacle {obstacles[row].id!r:.30} {cause}")
            good[:, [HAS_ACCELERATION, HAS_CONFIDENCE]] = good[:, [ACCELERATION, CONFIDENCE]]
            table[~good] = 0.0  # without an optional number the object still counts
            whole = good[:, :ACCELERATION].all(axis=1)
            table, labels = table[whole], labels[whole]
        reports = np.empty(len(table), REPORT)
        _fill(reports, table, labels, odometry.steps, *mounting)
        return reports


def _packed(obstacle: Obstacle, now: float) -> bytes:
    """Its row of the table. Packing is several times as fast as making an array from tuples."""
    age, kind = 0.0 if obstacle.time is None else now - _number(obstacle.time), _KIND_INDEX[obstacle.kind]
    cells = kind, obstacle.x, obstacle.y, obstacle.vx, obstacle.vy, obstacle.yaw, obstacle.length, obstacle.width, age
    plain = obstacle.acceleration is obstacle.confidence is obstacle.position_sigma is obstacle.velocity_sigma is None
    pack, row = (_pack_required, cells) if plain else (_pack_all, cells + _optional(obstacle))
    try:
        return pack(*row)
    except (struct.error, TypeError, ValueError, OverflowError):
        return pack(*map(_number, row))


def _optional(obstacle: Obstacle) -> tuple[float, ...]:
    position = _NOT_GIVEN if obstacle.position_sigma is None else as_pair(obstacle.position_sigma)
    velocity = _NOT_GIVEN if obstacle.velocity_sigma is None else as_pair(obstacle.velocity_sigma)
    return (
        *(_NOT_GIVEN if obstacle.acceleration is None else (obstacle.acceleration, 1.0)),
        *(_NOT_GIVEN if obstacle.confidence is None else (obstacle.confidence, 1.0)),
        *(position[0], velocity[0], position[1], velocity[1]),
    )


def _number(value: float) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


@kernel
def _all_within(table: Floats2, low: Floats1, high: Floats1) -> bool:
    within = True
    for row in range(len(table)):
        for column in range(len(low)):
            within &= low[column] <= table[row, column] <= high[column]
    return within


@kernel
def _fill(reports: Reports, table: Floats2, labels: Ints1, steps: Steps, yaw: float, creep: complex) -> None:
    """Each stays where it was when it was measured. Only our own motion since then is taken out."""
    one_time, mounted = True, direction(-yaw)
    for row in range(len(table)):
        one_time &= table[row, AGE] == table[0, AGE]
    for row in range(len(table)):
        report, cells = reports[row], table[row]
        report["age"] = cells[AGE] if one_time else np.rint(cells[AGE] / AGE_STEP) * AGE_STEP
        angle, travel = moved(steps, report["age"])
        turn = direction(-angle)
        place = complex(cells[X], cells[Y]) * mounted * turn - travel
        velocity = (complex(cells[VX], cells[VY]) * mounted - creep) * turn
        for axis in AXES:
            report["values"][axis, POSITION], report["values"][axis, VELOCITY] = (
                along(place, axis),
                along(velocity, axis),
            )
            for part in PARTS:
                report["variance"][axis, part] = min(cells[X_SIGMA + 2 * axis + part], USELESS_SIGMA) ** 2
        report["label"], report["kind"], report["claimed"], report["parent"] = (
            labels[row],
            int(cells[KIND]),
            False,
            NONE,
        )
        report["length"], report["width"], report["facing"] = (
            cells[LENGTH],
            cells[WIDTH],
            direction(cells[YAW] - yaw) * turn,
        )
        report["acceleration"] = cells[ACCELERATION] if cells[HAS_ACCELERATION] else math.nan
        report["confidence"] = cells[CONFIDENCE] if cells[HAS_CONFIDENCE] else math.nan
