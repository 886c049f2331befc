"""The ways out of a conflict with another road user, and which of them gains most over waiting."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from handrail.controller.combined.criterion import Criterion, Stakes
from handrail.controller.combined.moment import NUDGE, PLANNED_NUDGE, SWERVE, Moment, Plan
from handrail.controller.combined.sidesteps import Sidesteps
from handrail.controller.hazards import CROSSING_SPEED
from handrail.models.scalar import clamp
from handrail.models.single_track import BRAKING, GRAVITY
from handrail.signals.arrays import Floats
from handrail.signals.scene import UNKNOWN
from handrail.threat.assumptions import ASSUMED
from handrail.threat.contact import ANY, HARM, HARMFUL_SPEED, MOVING, under_braking
from handrail.threat.course import meant
from handrail.threat.own import Own, spare_braking
from handrail.threat.prospect import ONCOMING
from handrail.threat.risk import beyond_the_driver, unaided

LEAST_CHANCE = 0.25  # no action's cost is ever outweighed by less
ANSWERED_SPEED = 13.0  # m/s; more slowly, a move takes so large an angle that a driver is likelier to fight it
LEAST_STEERING_SPEED = 7.5  # m/s; more slowly, the overlay's limits of angle and rate leave it little to give
DELIBERATE = 0.7  # m/s across the lane, which no driver's wander reaches
LIKELY, SURE = 0.5, 0.75  # that a track exists: for firm braking or a nudge, and for a swerve
LIGHT_SHARE = 0.5  # of what firm braking gains: light braking also takes up the brake's delay


def braking_beside(plan: Plan, own: Own) -> tuple[float, ...]:
    """The levels that may go with a plan's steering. More would spin the car."""
    spare = min(spare_braking(own, own.speed, plan.effort.of_grip * own.grip), own.limit)
    return (0.0, spare) if spare > BRAKING else (0.0,)


def too_slow_to_steer(own: Own, later: float = 0.0) -> bool:
    """By the time that the brake could have let go, or so many seconds `later`."""
    return own.speed - own.applied * (later + own.delay + 0.5 * own.applied / own.jerk) < LEAST_STEERING_SPEED


class Escapes:
    def __init__(self, moment: Moment, criterion: Criterion) -> None:
        self._moment, self._criterion, self._preferred = moment, criterion, criterion.preferred
        self.full_brake, self.sidesteps = Plan(moment.own.limit), Sidesteps(moment, criterion.preferred)
        self.light_brake = Plan(min(criterion.preferred.light_braking, 0.5 * moment.own.limit))

    def stakes(self, wait: float, cost: float) -> tuple[int, Stakes]:
        """The track for which waiting so long loses most, against an action of that `cost`."""
        moment, preferred, chance = self._moment, self._preferred, self._moment.chance
        margin = preferred.stopping_gap * min(0.3 + 0.2 * moment.own.speed, 1.0)  # at a crawl, people come close
        later = self._braked_later(wait, margin)
        # To be hit while standing is lost by waiting only as far as braking now would have avoided it.
        lost = np.minimum(
            later[MOVING] + np.maximum(later[ANY] - self._braked[ANY], 0.0), np.minimum(later[ANY], chance)
        )
        heeded = self._heeded
        row = int((lost * heeded + cost * (chance * heeded - 1) + (moment.scene.tracks.existence >= LIKELY)).argmax())
        impact = moment.own.speed - max(moment.own.way * float(moment.scene.tracks.speed_along[row]), 0.0)
        least, severity = float(lost[row]), clamp(impact / preferred.usual_impact, 1.0, 2.0)
        if least > preferred.haste and moment.own.speed > LEAST_STEERING_SPEED and not self.sidesteps.crosses(row):
            # A driver who is moving across the lane may be anywhere in it by then.
            counted_on = self.sidesteps.outside(row) or abs(moment.motion.speed) < CROSSING_SPEED
            for plan in filter(lambda plan: counted_on and plan.effort is NUDGE, self.sidesteps.allowed(row)):
                nudged = moment.outcome(plan._replace(effort=PLANNED_NUDGE), wait, 0.4 * margin, preferred.hindsight)[0]
                fails = float(nudged[ANY, row]) + self._new_contact(nudged, row) + self._miscarriage(plan, row)
                # Without a lane that nudge is the driver's. With one it is ours, and must be worth its cost by then.
                then = Stakes(float(chance[row]), float(chance[row]), severity)
                if not moment.scene.road.seen or self._criterion.gain(then, preferred.nudge, fails) > -preferred.haste:
                    least = min(least, fails)
        share = float(heeded[row])
        if least > preferred.haste and (fails := float(self.driver_steers_round(row, wait)[row])) < least:
            share *= unaided(float(chance[row]), fails) / float(chance[row])
        return row, Stakes(float(chance[row]) * share, least * share, severity)

    def driver_steers_round(self, row: int, wait: float) -> Floats:
        """The probability of each contact if the driver, having begun to, steers round this track; else 1."""
        moment, motion = self._moment, self._moment.motion
        if not (moment.steerable and moment.threat.driver.steering) or self.sidesteps.outside(row):
            return np.ones(len(moment.chance))
        going = motion.speed + meant(motion, moment.driver_steering) * ASSUMED.wheel_hold
        side = 1 if going > 0 else -1
        if abs(going) < DELIBERATE or side * motion.speed < 0 or (plan := self.sidesteps.toward(row, side)) is None:
            return np.ones(len(moment.chance))
        return moment.outcome(plan._replace(effort=PLANNED_NUDGE), wait, sharpen=self._preferred.hindsight)[0][ANY]

    def best(self, row: int, stakes: Stakes, braking: bool = True) -> Plan | None:
        """The escape that gains most over waiting, if any does. Without `braking`, one that beats full braking."""
        preferred, gain, exists = self._preferred, self._criterion.decide, self._moment.scene.tracks.existence[row]
        braked = self._left(self._braked, row) + preferred.blame * self._moment.caused_by(self.full_brake.brake)
        if not braking and self._moment.scene.tracks.speed_along[row] < -ONCOMING:
            braked = math.sqrt(braked * stakes.risk)  # our stop takes nothing off its own speed, which is harm enough
        eased = stakes.lost - LIGHT_SHARE * (stakes.lost - braked)
        options = [(gain(stakes, preferred.light, eased), self.light_brake)]
        if exists >= LIKELY and self._criterion.gain(stakes, preferred.nudge) > 0:
            options.append((gain(stakes, preferred.firm, braked), self.full_brake))
            for plan, cost, outcome in self._steering(row):
                if plan.effort is NUDGE or exists >= SURE:
                    tie = 0.01 * (cost - preferred.firm) + 0.001 * plan.brake
                    left = self._left(outcome, row) + self._miscarriage(plan, row)
                    options.append((gain(stakes, cost, left) - tie, plan))
        most, plan = max(options, key=lambda option: option[0])
        return plan if most > 0 and (braking or plan.target is not None) else None

    def _braked_later(self, wait: float, margin: float) -> Floats:
        """The worse of a brake that is weaker than it should be, and of the others' spread. Both at once are rare."""
        moment, preferred, limit = self._moment, self._preferred, self._moment.own.limit
        weak = under_braking(moment.steady, preferred.planned * limit, wait, margin)[0]
        if self._criterion.unheeded:  # a box of no known kind may be no obstacle at all, and the driver can see that
            wet = under_braking(moment.steady, preferred.wary * limit, wait, margin)[0]
            weak = np.where(moment.scene.tracks.kind == UNKNOWN, weak, wet)
        return np.maximum(weak, moment.braking(limit, wait, margin)[0])

    def _steering(self, row: int) -> Iterator[tuple[Plan, float, Floats]]:
        """Each with its cost and outcome. A swerve must be sure to work; a nudge has only to endanger nobody else."""
        moment, preferred, own = self._moment, self._preferred, self._moment.own
        if not moment.steerable or moment.busy or too_slow_to_steer(own):
            return
        for plan in self.sidesteps.allowed(row):
            target, cost = plan.target or 0.0, preferred.nudge + (preferred.firm * self.sidesteps.crosses(row))
            if -own.asked > braking_beside(plan, own)[-1] + preferred.light_braking:  # by the driver's own foot
                continue
            if plan.effort is SWERVE:
                if self.sidesteps.meets_oncoming(row, target):
                    continue
                inside = max(0.5 * own.width - own.half_width, plan.side * own.offset)
                beyond = (self.sidesteps.touching(row, plan.side) or 0.0) + preferred.passing_gap - inside
                cost = preferred.firm + (preferred.swerve - preferred.firm) * clamp(
                    beyond / (2 * own.half_width), 0.0, 1.0
                )
            late = preferred.wait * (plan.effort is SWERVE)  # a swerve that fails is worse than none
            # A nudge is soon over, so a full stop may follow it.
            for brake in (*braking_beside(plan, own), *(own.limit,) * (plan.effort is NUDGE)):
                planned = plan._replace(brake=min(brake, preferred.planned * own.limit))
                outcome, path = moment.outcome(planned, late, sharpen=preferred.hindsight)
                new = self._new_contact(outcome, row)
                sure = float(outcome[ANY, row]) + new < preferred.accepted
                if (sure or (plan.effort is NUDGE and new < preferred.accepted)) and self.sidesteps.stays_on_road(path):
                    yield plan._replace(brake=brake), cost, outcome
                if sure:
                    break

    def _miscarriage(self, plan: Plan, row: int) -> float:
        """The harm to expect because it may fail all the same, in the units of `_left`."""
        motion, own, alone = self._moment.motion, self._moment.own, self._moment.alone
        move = abs((plan.target or 0.0) - motion.offset) / (2 * own.half_width)
        adverse = max(GRAVITY / own.grip, (ANSWERED_SPEED / own.speed) ** 2, 1.0)
        fails = self._preferred.miscarries * min(move, 1.0) * adverse
        if abs(self._moment.scene.tracks.offset[row]) < 0.5 * own.width:
            # A driver who is going round it on the other side will fight us.
            going = motion.speed + (motion.acceleration - motion.overlay) * ASSUMED.wheel_hold
            fails += max(-plan.side * going, 0.0) * ASSUMED.reaction * move / own.half_width
        if plan.effort is not SWERVE:
            return fails
        harm = 1 + (own.speed / HARMFUL_SPEED) ** 2  # a swerve that fails may end at our full speed
        return fails * max(harm * float(alone[ANY, row] / max(alone[HARM, row], 1e-9)), 1.0)

    def _left(self, outcome: Floats, row: int) -> float:
        """The harm that an escape leaves and causes, in crashes like the one that it is for."""
        alone = self._moment.alone
        caused = np.maximum(outcome[HARM] - alone[HARM], 0.0)
        caused[row] = outcome[HARM, row] * self._heeded[row]
        return float(caused.sum() * alone[ANY, row] / max(alone[HARM, row], 1e-9))

    def _new_contact(self, outcome: Floats, row: int) -> float:
        more = outcome[ANY] - self._moment.chance
        more[row] = 0.0
        return float(more.max())

    @cached_property
    def _braked(self) -> Floats:
        return self._moment.outcome(self.full_brake)[0]

    @cached_property
    def _heeded(self) -> Floats:
        """The share of each chance that is left, where the driver covers the brake and may yet press it."""
        moment, chance = self._moment, self._moment.chance
        if not moment.own.covering:
            return np.ones(len(chance))
        parts = zip(chance.tolist(), beyond_the_driver(moment.prospect).tolist(), strict=True)
        return np.array([unaided(one, unavoidable) / max(one, 1e-9) for one, unavoidable in parts])
