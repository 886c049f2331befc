"""How our car has moved lately, so that an earlier view can be brought into its present axes."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from handrail.models.kernel import Array, kernel
from handrail.signals.scene import Car

MEMORY = 256  # frames: more than the oldest input that is allowed, at 100 Hz
STEP = np.dtype([("length", float), ("yaw_rate", float), ("velocity", complex)], align=True)
Steps = Annotated[np.ndarray, Array(1, STEP)]  # the latest first


class Move(NamedTuple):
    """A point that stood at `p` in the car's axes then, stands at `p * turn - travel` now."""

    angle: float  # rad that the car has turned left
    travel: complex  # m, in the present axes

    @property
    def turn(self) -> complex:
        return direction(-self.angle)


class Odometry:
    """`latest` is the move since the frame before."""

    def __init__(self) -> None:
        self._store, self._first = np.zeros(2 * MEMORY, STEP), 2 * MEMORY  # filled backwards
        self._last: tuple[float, complex] | None = None
        self.latest = Move(0.0, 0j)

    @property
    def steps(self) -> Steps:
        return self._store[self._first : self._first + MEMORY]

    def step(self, car: Car, dt: float) -> None:
        now = car.yaw_rate, complex(car.speed, car.lateral_speed)
        before, self._last = self._last or now, now
        if not self._first:
            self._store[MEMORY:], self._first = self._store[:MEMORY], MEMORY
        self._first -= 1
        self._store[self._first] = dt, 0.5 * (before[0] + now[0]), 0.5 * (before[1] + now[1])
        self.latest = self.since(dt)

    def since(self, age: float) -> Move:
        return Move(*moved(self.steps, age)) if age else Move(0.0, 0j)


@kernel
def moved(steps: Steps, age: float) -> tuple[float, complex]:
    """The fields of a `Move`. Before the first frame, and in the future, the car is taken to move as it does there."""
    angle, travel = 0.0, 0j
    for index in range(len(steps)):
        step = steps[index]
        span = age if index == len(steps) - 1 else min(step["length"], age)
        travel += step["velocity"] * span * direction(-angle - 0.5 * step["yaw_rate"] * span)
        angle, age = angle + step["yaw_rate"] * span, age - span
        if abs(age) < 1e-9:
            break
    return angle, travel


def direction(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))
