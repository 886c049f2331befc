"""A nudge or a swerve that is under way: how far it goes, with how much braking, and when it is over."""

import math

from handrail.controller.combined.escapes import LEAST_CHANCE, braking_beside, too_slow_to_steer
from handrail.controller.combined.moment import SWERVE, Moment, Plan
from handrail.controller.combined.preferences import Preferences
from handrail.controller.combined.rehearsal import ahead_of_lag
from handrail.controller.combined.sidesteps import Sidesteps
from handrail.controller.combined.steering import FADE_TIME
from handrail.controller.combined.trigger import Trigger
from handrail.signals.arrays import Bools
from handrail.threat.contact import ANY, HARM, MOVING
from handrail.threat.own import drivable

SETTLED_SPEED = 0.12  # m/s across the road
TAKEN_OVER = 0.7  # m/s2 more that the driver steers our way than at the start
LONGEST_CLEAR = 3.0  # s of steering on once the way is clear


class Passing:
    """With `stopping`, the stop goes on beside it."""

    def __init__(self, moment: Moment, preferred: Preferences, stopping: bool = False) -> None:
        self._stopping = stopping
        self._preferred, self._own_steering = preferred, moment.driver_steering
        self._eased, self._clear_for = Trigger(), 0.0

    def step(self, plan: Plan, row: int, moment: Moment, sidesteps: Sidesteps) -> Plan | None:
        """The plan for this frame, or None once it is over. `row` is -1 if its track has gone."""
        scene, own, preferred, side = moment.scene, moment.own, self._preferred, plan.side
        offset, speed = ahead_of_lag(moment.motion, moment.authority(plan.effort).lag)
        touching = sidesteps.touching(row, side) if row >= 0 else None
        # It goes no further than its reason takes it. What is left then is to point along the road.
        needed = -math.inf if touching is None else touching + 2 * preferred.passing_gap
        target = max(min(side * ((plan.target or 0.0) - scene.road.shift), needed), side * offset)
        if touching is not None:
            free = sidesteps.free_to(row, side) - 0.5 * preferred.passing_gap
            target = min(max(target, touching + preferred.passing_gap), max(free, side * offset))
        elif row < 0 and side * offset < 0.5 * own.width:  # it was never there: stay in the lane
            target = min(target, 0.5 * own.width - own.half_width)
        target = min(target, drivable(scene.road, side) - own.half_width - 0.2 * preferred.passing_gap)

        conflict = max(moment.chance.tolist(), default=0.0) > LEAST_CHANCE
        self._clear_for = 0.0 if conflict else self._clear_for + scene.dt
        settled = touching is None and max(abs(speed), abs(moment.motion.speed)) < SETTLED_SPEED
        taken_over = plan.effort is not SWERVE and side * (moment.driver_steering - self._own_steering) > TAKEN_OVER
        # As the car slows, the driver fights an overlay harder, and that would end the stop too.
        if plan.brake == own.limit and too_slow_to_steer(own, 0.5 * FADE_TIME):
            return Plan(plan.brake)
        if settled or (taken_over and self._clear_for >= 0.5 * preferred.hold) or self._clear_for > LONGEST_CLEAR:
            return Plan(plan.brake) if conflict and plan.brake else None
        plan = plan._replace(target=side * target)
        brake = own.limit if self._stopping else self._braking(plan, row, moment)
        eased = self._eased.step(brake < plan.brake, scene.dt, preferred.hold)
        return plan._replace(brake=brake if eased else max(brake, plan.brake))

    def _braking(self, plan: Plan, row: int, moment: Moment) -> float:
        """The least with which the steering is sure to work; or failing that, whatever does least harm."""
        own, preferred, tried = moment.own, self._preferred, list[tuple[float, float]]()
        if not len(moment.chance):
            return 0.0
        for brake in (*braking_beside(plan, own), own.limit):
            outcome = moment.outcome(plan._replace(brake=brake), sharpen=preferred.hindsight)[0]
            if not tried and self._must_stop(plan, row, moment, outcome[MOVING] > LEAST_CHANCE):
                return own.limit
            tried.append((float(outcome[HARM].sum()), brake))
            if outcome[ANY].max() < 2 * preferred.accepted:
                return brake
        return min(tried)[1]

    def _must_stop(self, plan: Plan, row: int, moment: Moment, met: Bools) -> bool:
        """For someone else who is ahead in our way, the stop keeps the reserve that it would have without steering."""
        preferred, tracks = self._preferred, moment.scene.tracks
        met &= (tracks.station > 2 * moment.own.half_length) & (tracks.speed_along > -1.0)
        met[row : row + 1] = False
        if not met.any():
            return False
        stop = plan._replace(brake=(preferred.planned if plan.brake < moment.own.limit else 0.5) * moment.own.limit)
        later = moment.outcome(stop, preferred.hold, preferred.stopping_gap)[0]
        return bool(later[MOVING, met].max() > preferred.accepted)
