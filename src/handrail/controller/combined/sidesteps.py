"""Where there is room to pass another road user, and how far the car must go for it."""

import math

import numpy as np

from handrail.controller.combined.moment import NUDGE, SWERVE, Moment, Plan
from handrail.controller.combined.preferences import Preferences
from handrail.controller.hazards import CROSSING_SPEED
from handrail.models.kernel import Floats2, kernel
from handrail.models.scalar import clamp
from handrail.signals.arrays import STEPS, Floats
from handrail.signals.futures import HEADING, OFFSET, STATION
from handrail.threat.assumptions import ASSUMED
from handrail.threat.own import drivable
from handrail.threat.prospect import Prospect

LINE_GAP = 0.1  # m kept inside the lane's lines by a nudge
ONCOMING_TIME = 6.0  # s; a lane with oncoming traffic nearer than this is not free


@kernel
def _furthest_side(prospect: Prospect, course: Floats2, row: int, side: int, likely: float) -> float:
    """How far to that side its body reaches while it is beside us, in those of its futures that are `likely`."""
    futures, length, width, furthest = prospect.futures, prospect.sizes[0, row], prospect.sizes[1, row], -math.inf
    reach = 0.5 * (length + width) + prospect.own.half_length
    for index in range(len(futures.row)):
        states, first, last = futures.states[index], STEPS, -1
        for k in range(1, STEPS * (futures.row[index] == row and futures.weight[index] > likely)):
            before, after = states[STATION, k - 1] - course[STATION, k - 1], states[STATION, k] - course[STATION, k]
            if min(before, after) < reach and max(before, after) > -reach:
                first, last = min(first, k - 1), k
        for k in range(first, last + 1):
            half = 0.5 * (length * abs(math.sin(states[HEADING, k])) + width * abs(math.cos(states[HEADING, k])))
            furthest = max(furthest, side * states[OFFSET, k] + half)
    return furthest


class Sidesteps:
    def __init__(self, moment: Moment, preferred: Preferences) -> None:
        self._moment, self._preferred = moment, preferred

    def touching(self, row: int, side: int, from_now: bool = False) -> float | None:
        """How far to one side our centre must be to just miss it, in each likely future. None if it is never beside us.

        `from_now` also keeps clear of where it has been, since someone who came from there may go back.
        """
        moment, tracks = self._moment, self._moment.scene.tracks
        furthest = _furthest_side(moment.prospect, moment.braking()[1], row, side, 2 * self._preferred.accepted)
        if furthest == -math.inf:
            return None
        if from_now:
            been = max(side * tracks.offset[row], side * (tracks.offset[row] - tracks.moved_across[row]))
            furthest = max(furthest, float(been + 0.5 * moment.prospect.sizes[1, row]))
        return furthest + moment.own.half_width

    def toward(self, row: int, side: int) -> Plan | None:
        """A nudge where the lane has room, and otherwise a swerve, where the road has."""
        own, road, gap = self._moment.own, self._moment.scene.road, self._preferred.passing_gap
        if (touching := self.touching(row, side)) is None:
            return None
        room = max(0.5 * road.width - own.half_width - LINE_GAP, 0.0) if road.seen else ASSUMED.berth
        if touching + 0.5 * gap <= (reach := max(room, side * road.offset)):
            return Plan(0.0, side * clamp(touching + gap, -room, reach), NUDGE, side)
        touching = self.touching(row, side, from_now=True) or touching
        target = min(1.4 * touching - 0.4 * side * road.offset + gap, drivable(road, side) - own.half_width - gap)
        return Plan(0.0, side * target, SWERVE, side) if road.seen and target >= touching + 0.5 * gap else None

    def allowed(self, row: int) -> list[Plan]:
        """With `controller.swerve` off, only those that keep us from someone who is in another lane."""
        outside = self.outside(row) or not self._moment.scene.road.seen
        plans = (plan for side in (1, -1) if (plan := self.toward(row, side)))
        return [one for one in plans if self._moment.config.controller.swerve or (outside and one.effort is NUDGE)]

    def outside(self, row: int) -> bool:
        scene = self._moment.scene
        return bool(abs(scene.tracks.offset[row]) - 0.5 * scene.tracks.width[row] > 0.5 * scene.road.width)

    def crosses(self, row: int) -> bool:
        """Someone who crosses may stop, run or turn back, so no side of them is the safe one for long."""
        tracks = self._moment.scene.tracks
        return bool(abs(tracks.speed_across[row]) > max(abs(tracks.speed_along[row]), CROSSING_SPEED))

    def meets_oncoming(self, row: int, target: float) -> bool:
        scene, tracks = self._moment.scene, self._moment.scene.tracks
        in_the_way = np.abs(tracks.offset - target) < 0.5 * (scene.road.width + tracks.width) - LINE_GAP
        near = (tracks.station > 0) & (tracks.station < (scene.car.speed - tracks.speed_along) * ONCOMING_TIME)
        meets = in_the_way & near & (tracks.speed_along < -2.0)
        meets[row] = False
        return bool(meets.any())

    def stays_on_road(self, path: Floats) -> bool:
        own, road = self._moment.own, self._moment.scene.road
        return all(
            (side * path[OFFSET]).max() <= max(drivable(road, side) - own.half_width, side * road.offset) + LINE_GAP
            for side in (1, -1)
        )
