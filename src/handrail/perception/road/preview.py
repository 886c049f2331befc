"""The curvature ahead. A bend comes into view far off, and one that appears on road already seen is doubted."""

import numpy as np

from handrail.models.kernel import Floats1, kernel
from handrail.models.road_frame import HERE, interpolated
from handrail.models.scalar import smoothing
from handrail.perception.road.view import View
from handrail.signals.arrays import Floats
from handrail.signals.scene import STATION_STEP, STATIONS, Car

CURVATURE_FILTER = 0.2  # s
# The road's direction may differ from the remembered one by this much, rad, plus this for each metre ahead, plus
# what a bend's start that is this far out of place makes, m.
TURN_JUMP, TURN_JUMP_RATE, MISPLACED = 0.02, 0.0015, 5.0
NEAR = 16.0  # m that are compared even where the camera gives no preview
PATIENCE = 1.2  # s; a preview that stays where it jumped to is the true one
BLIND_PATIENCE = 0.2  # s, the same where there was no preview to remember
FOLLOWED = 0.5  # of the disputed curvature, that the car's own path must show to settle it
LEAST_SCATTER, SCATTER_MEMORY = 5e-5, 2.0  # 1/m, and s
HELD_REACH = 60.0  # m for which a curvature is taken to hold, however short the preview


class Preview:
    """`curvature` is at `STATIONS`. `disputed` is how far the camera's centre line lies from that, m, or None."""

    def __init__(self, view: View) -> None:
        self.curvature, self._reach = view.road.curvature, view.reach
        self.disputed: Floats | None = None
        self._doubted, self._scatter = 0.0, LEAST_SCATTER**2

    @property
    def reach(self) -> float:
        return max(self._reach, HELD_REACH)

    @property
    def sigma(self) -> float:
        """Of the mean curvature within the reach, 1/m."""
        return self._scatter**0.5

    def move(self, travel: float) -> None:
        self.curvature = _moved(self.curvature, travel)
        self._reach -= travel

    def take(self, view: View, car: Car, interval: float, other_lane: bool) -> None:
        """`other_lane`: the car has just crossed a line, so the memory is of another road."""
        seen, kept = min(view.reach, self._reach), 0.0
        jumped, mean_change = _compare(view.road.curvature, self.curvature, max(seen, NEAR))
        self.disputed = None
        if jumped:
            self._doubted += interval
            change = view.road.curvature - self.curvature
            here = float(change[HERE + 1])
            followed = abs(here) > TURN_JUMP_RATE and (car.curvature - self.curvature[HERE + 1]) / here > FOLLOWED
            if not (other_lane or followed or self._doubted > (PATIENCE if seen > NEAR else BLIND_PATIENCE)):
                self.disputed = np.abs((change * (STATIONS >= 0)).cumsum().cumsum()) * STATION_STEP**2
                return
        else:
            self._scatter += smoothing(interval, SCATTER_MEMORY) * (
                max(mean_change**2, LEAST_SCATTER**2) - self._scatter
            )
            kept = 1 - smoothing(interval, CURVATURE_FILTER)
        self.curvature, self._reach, self._doubted = (
            _blended(view.road.curvature, self.curvature, kept),
            view.reach,
            0.0,
        )


@kernel
def _moved(curvature: Floats1, travel: float) -> Floats:
    return interpolated(STATIONS, curvature, travel)


@kernel
def _blended(seen: Floats1, remembered: Floats1, kept: float) -> Floats:
    """Behind the car only the memory knows the road."""
    curvature = np.empty(len(seen))
    for index in range(len(seen)):
        curvature[index] = seen[index] - (kept if index >= HERE else 1.0) * (seen[index] - remembered[index])
    return curvature


@kernel
def _compare(seen: Floats1, remembered: Floats1, distance: float) -> tuple[bool, float]:
    """Over this distance: whether the road's direction has jumped anywhere, and the mean change of its curvature."""
    turn = excess = sharpest = length = 0.0
    for index in range(HERE, len(STATIONS)):
        if STATIONS[index] >= distance:
            break
        turn, length = turn + (seen[index] - remembered[index]) * STATION_STEP, length + STATION_STEP
        excess = max(excess, abs(turn) - TURN_JUMP_RATE * STATIONS[index])
        sharpest = max(sharpest, abs(remembered[index]))
    return excess > TURN_JUMP + MISPLACED * sharpest, turn / length
