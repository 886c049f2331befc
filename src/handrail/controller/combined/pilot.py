"""From a plan to the acceleration across the road that flies it."""

import numpy as np

from handrail.controller.combined import mpc
from handrail.controller.combined.moment import Moment, Plan
from handrail.controller.combined.rehearsal import ahead_of_lag, guidance, lateral_grip
from handrail.controller.combined.walls import Wall
from handrail.signals.arrays import TIMES, Floats
from handrail.signals.futures import OFFSET, STATION
from handrail.threat.own import drivable

# A wall that cannot be kept is moved out to where the rehearsal gets, or nearly. To strain for its last centimetres
# would throw the car back across the lane.
WALL_PRESSURE = 0.02  # m, and half of it in lane keeping


def fly(
    moment: Moment, plan: Plan, path: Floats, avoided: int, wall: Wall | None, accepted: float
) -> tuple[float | None, Floats]:
    """The acceleration, or None if the solve fails; and the corridor, as in `Request`.

    `path` is the plan's rehearsal, and `avoided` the row of the track that it is for.
    """
    own, motion, road, prospect = moment.own, moment.motion, moment.scene.road, moment.prospect
    authority, target = moment.authority(plan.effort), plan.target or 0.0
    limits = {side: drivable(road, side) - own.half_width for side in (1, -1)}
    if wall is not None:
        rehearsed = float((wall.side * path[OFFSET]).max())
        limits[wall.side] = max(wall.limit, rehearsed - WALL_PRESSURE * (1.0 if plan.effort.evasive else 0.5))
    left, right = limits[1], limits[-1]
    bounds = mpc.corridor(path, prospect, -right, left, avoided, plan.side, accepted)
    stations = np.interp(mpc.ENDS, TIMES * (prospect.futures.step / TIMES[1]), path[STATION])
    shown = np.column_stack([stations, bounds[0] - own.half_width, bounds[1] + own.half_width])
    if not moment.config.controller.uses("mpc"):
        offset, across = ahead_of_lag(motion, authority.lag)
        grip = lateral_grip(own.grip, max(own.applied, -own.asked))
        return guidance(target - offset, across, own.speed, authority, grip, motion.bend), shown
    problem = mpc.program(path, prospect, bounds, motion, authority, target, plan.side)
    return mpc.first_move(*problem), shown
