"""Where there is room to pass another road user, and how far the car must go for it."""

import math
from functools import cached_property

import numpy as np

from handrail.controller.combined.moment import NUDGE, SWERVE, Moment, Plan
from handrail.controller.combined.preferences import Preferences
from handrail.controller.hazards import CROSSING_SPEED
from handrail.models.kernel import Floats2, kernel
from handrail.models.scalar import clamp
from handrail.signals.arrays import STEPS, Floats
from handrail.signals.futures import HEADING, OFFSET, STATION
from handrail.threat.assumptions import assumed_by
from handrail.threat.own import drivable
from handrail.threat.prospect import ONCOMING, Prospect

LINE_GAP = 0.1  # m kept inside the lane's lines by a nudge
ONCOMING_TIME = 6.0  # s; a lane with oncoming traffic nearer than this is not free
_FIRST = 0  # a row of `_while_beside`; those of the sides are +1 and -1


@kernel
def _while_beside(prospect: Prospect, course: Floats2, likely: float) -> Floats:
    """For each track, in its `likely` futures: the step from which it is beside us, and its reach to each side."""
    futures, found = prospect.futures, np.empty((3, prospect.sizes.shape[1]))
    found[:], found[_FIRST] = -math.inf, math.inf
    for index in range(len(futures.row)):
        row, states, first, last = futures.row[index], futures.states[index], STEPS, -1
        length, width = prospect.sizes[0, row], prospect.sizes[1, row]
        reach = 0.5 * (length + width) + prospect.own.half_length
        for k in range(1, STEPS * (futures.weight[index] > likely)):
            before, after = states[STATION, k - 1] - course[STATION, k - 1], states[STATION, k] - course[STATION, k]
            if min(before, after) < reach and max(before, after) > -reach:
                first, last = min(first, k - 1), k
        for k in range(first, last + 1):
            found[_FIRST, row] = min(found[_FIRST, row], k)
            half = 0.5 * (length * abs(math.sin(states[HEADING, k])) + width * abs(math.cos(states[HEADING, k])))
            for side in (1, -1):
                found[side, row] = max(found[side, row], side * states[OFFSET, k] + half)
    return found


class Sidesteps:
    def __init__(self, moment: Moment, preferred: Preferences) -> None:
        self._moment, self._preferred = moment, preferred

    def touching(self, row: int, side: int) -> float | None:
        """How far to one side our centre must be to just miss it. None if it is never beside us."""
        furthest = float(self._beside[side, row])
        return furthest + self._moment.own.half_width if furthest > -math.inf else None

    def free_to(self, row: int, side: int) -> float:
        """How far to that side our centre can go before it touches someone else, whom we come to no later."""
        found, own = self._beside, self._moment.own
        limits = -found[-side] - own.half_width
        counts = (limits > side * own.offset - own.half_width) & (found[_FIRST] <= found[_FIRST, row])
        counts[row] = False
        return float(limits[counts].min(initial=math.inf))

    def toward(self, row: int, side: int) -> Plan | None:
        """A nudge where the lane has room, and otherwise a swerve, where the road has."""
        own, road, gap = self._moment.own, self._moment.scene.road, self._preferred.passing_gap
        if (touching := self.touching(row, side)) is None:
            return None
        in_lane = max(0.5 * road.width - own.half_width - LINE_GAP, 0.0)
        room = in_lane if road.seen else assumed_by(self._moment.config).berth
        if touching + 0.5 * gap <= (reach := max(room, side * road.offset)):
            return Plan(0.0, side * clamp(touching + gap, -room, reach), NUDGE, side)
        # A swerve also keeps clear of where it has been, since someone who came from there may go back.
        tracks, half = self._moment.scene.tracks, 0.5 * self._moment.prospect.sizes[1, row] + own.half_width
        touching = max(touching, float(side * tracks.offset[row] + max(-side * tracks.moved_across[row], 0.0) + half))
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
        meets = in_the_way & near & (tracks.speed_along < -ONCOMING)
        meets[row] = False
        return bool(meets.any())

    def stays_on_road(self, path: Floats) -> bool:
        own, road = self._moment.own, self._moment.scene.road
        return all(
            (side * path[OFFSET]).max() <= max(drivable(road, side) - own.half_width, side * road.offset) + LINE_GAP
            for side in (1, -1)
        )

    @cached_property
    def _beside(self) -> Floats:
        return _while_beside(self._moment.prospect, self._moment.braking()[1], 2 * self._preferred.accepted)
