"""Avoiding other road users: wait for the last escape, take it, stay with it, and let go."""

from dataclasses import replace

import numpy as np

from handrail.controller.combined.criterion import Criterion
from handrail.controller.combined.escapes import LIKELY, Escapes, braking_beside
from handrail.controller.combined.moment import NUDGE, SWERVE, Moment, Plan
from handrail.controller.combined.rehearsal import ahead_of_lag
from handrail.controller.combined.trigger import PERSISTENCE, Trigger
from handrail.controller.hazards import object_name
from handrail.models.scalar import clamp
from handrail.threat.assumptions import ASSUMED
from handrail.threat.contact import ANY, HARM, NOW, STANDSTILL, under_braking
from handrail.threat.own import drivable

LEAST_CHANCE = 0.25  # no action's cost is ever outweighed by less
DROWSY_WAIT = 0.3  # s more that an escape must outlast, for a driver who is certainly drowsy
FIRST_DEMAND_TIME = 0.5  # s for which emergency braking is at least that of UN R152
RESUMING = 1.5  # m/s2 with which the driver may speed up again once the brake lets go
STANDSTILL_HOLD = 2.0  # s, and twice that for someone who is still coming
SETTLED_SPEED = 0.12  # m/s across the road
DRIFT = (0.25, 1.4)  # m/s; a faster move is meant
TAKEN_OVER = 0.7  # m/s2 more that the driver steers our way than at the start
LONGEST_CLEAR = 3.0  # s of steering on once the way is clear
_HALVINGS = 4


class Avoidance:
    """`plan` is the escape under way, or None. `row` is that of the track which it is for, or -1."""

    def __init__(self, criterion: Criterion) -> None:
        self._criterion, self._preferred = criterion, criterion.preferred
        self.reset()

    def reset(self) -> None:
        self.plan: Plan | None = None
        self.warning, self.cause, self.row = False, "", -1
        self._due, self._clear, self._eased = Trigger(), Trigger(), Trigger()
        self._id, self._firm, self.tight = 0, False, False
        self._elapsed = self._standing_for = self._clear_for = self._own_steering = 0.0

    def step(self, moment: Moment) -> None:
        scene = moment.scene
        if self.plan is None and max(moment.chance.tolist(), default=0.0) <= LEAST_CHANCE:
            self.warning = self._due.step(False, scene.dt)
            return
        moment = moment.tight if self.tight else moment
        escapes, found = Escapes(moment, self._criterion), np.flatnonzero(scene.tracks.id == self._id)
        self.row = int(found[0]) if len(found) else -1
        self._elapsed += scene.dt
        if self.plan is not None and self.plan.target is not None and not moment.steerable:
            self.plan = escapes.full_brake
        if not self._firm:
            self._watch(moment, escapes)
        elif self.plan is not None and self.plan.target is not None:
            self._keep_steering(self.plan._replace(target=self.plan.target - scene.road.shift), moment, escapes)
        if self._firm and self.plan is not None and self.plan.target is None:
            self._keep_braking(moment, escapes)

    def _watch(self, moment: Moment, escapes: Escapes) -> None:
        """With no plan, or with light braking."""
        preferred, gain, dt, plan = self._preferred, self._criterion.gain, moment.scene.dt, None
        wait = preferred.wait + DROWSY_WAIT * max(2 * moment.threat.own_drowsy - 1, 0.0)
        self.warning = pressing = False
        if len(moment.chance):
            lead = moment.config.braking.warning_lead + preferred.wait
            row, stakes = escapes.stakes(wait + lead, preferred.light)
            pressing = gain(stakes, preferred.light) > 0
            exists = moment.scene.tracks.existence[row] >= LIKELY
            self.warning = exists and moment.own.speed > STANDSTILL and gain(stakes, preferred.warning) > 0
            if self.warning and self.plan is None:
                self._name(moment, row)
        if pressing:
            row, stakes = escapes.stakes(wait, preferred.light)
            plan = escapes.best(row, stakes)
        # A track that has only just been confirmed was watched through that time, and there is none to spare.
        fresh = plan is not None and moment.scene.tracks.age[row] <= moment.config.perception.confirm_time + PERSISTENCE
        if self._due.step(plan is not None, dt, PERSISTENCE * (not fresh)) and plan is not None:
            self._begin(plan, row, moment)
            self._firm = plan.target is not None or plan == escapes.full_brake
        elif self.plan is not None and self._clear.step(plan is None, dt, preferred.hold * (self.row >= 0)):
            self.reset()

    def _name(self, moment: Moment, row: int) -> None:
        self.row, self._id, self.cause = row, int(moment.scene.tracks.id[row]), object_name(moment.scene.tracks, row)

    def _begin(self, plan: Plan, row: int, moment: Moment) -> None:
        self._name(moment, row)
        self.plan, self._elapsed, self._clear, self._clear_for = plan, 0.0, Trigger(), 0.0
        self._own_steering = moment.driver_steering

    def _keep_braking(self, moment: Moment, escapes: Escapes) -> None:
        scene, own, preferred = moment.scene, moment.own, self._preferred
        avoided = moment.chance > LEAST_CHANCE
        avoided[self.row : self.row + 1] = True
        # Once let go, the driver may speed up again, or may not.
        resumed = own._replace(asked=RESUMING, lasts=ASSUMED.pedal_hold) if scene.car.throttle or not own.asked else own
        released = (
            under_braking(replace(moment.prospect, own=one), 0.0, 0.0, 0.6 * preferred.stopping_gap)[0]
            for one in (own, resumed)
        )
        blamed = preferred.blame * moment.caused_by(own.limit) > moment.chance[avoided].max(initial=0.0) + LEAST_CHANCE
        # A drift that would take the car clear may end at any moment, so the stop does not count on it.
        drifting = moment.steerable and DRIFT[0] < abs(moment.motion.speed) < DRIFT[1]
        targets = (None, moment.motion.offset) if drifting and not blamed else (None,)

        def enough(brake: float, margin: float = 2 * preferred.stopping_gap) -> bool:
            outcomes = (moment.outcome(Plan(brake, target, NUDGE), margin=margin)[0] for target in targets)
            return not any((outcome[ANY, avoided] > preferred.accepted).any() for outcome in outcomes)

        left = (outcome[ANY, avoided] + outcome[NOW, avoided] * (own.speed > STANDSTILL) for outcome in released)
        alone = self.row >= 0 and avoided.sum() == 1
        steered_round = alone and escapes.driver_steers_round(self.row, preferred.hold) < preferred.accepted
        clear = (
            blamed or steered_round or (not any((one > preferred.accepted).any() for one in left) and enough(0.0, 0.0))
        )
        self._standing_for = self._standing_for + scene.dt if own.speed < STANDSTILL else 0.0
        coming = self.row >= 0 and np.hypot(scene.tracks.vx, scene.tracks.vy)[self.row] > 2 * ASSUMED.still_speed
        if self._clear.step(clear, scene.dt, 0.5 * preferred.hold) or self._standing_for > STANDSTILL_HOLD * (
            1 + coming
        ):
            self.reset()
            return

        low, high = 0.2 * own.limit, preferred.planned * own.limit
        if enough(high):
            for _ in range(_HALVINGS):
                low, high = (low, middle) if enough(middle := 0.5 * (low + high)) else (middle, high)
        elif (moment.tight.braking(own.limit)[0][ANY] > LEAST_CHANCE).any() and self._steer_instead(moment):
            return
        least = min(preferred.emergency_braking, own.limit) * (self._elapsed < FIRST_DEMAND_TIME)
        self.plan = Plan(max(high / preferred.planned, least))

    def _steer_instead(self, moment: Moment) -> bool:
        """When braking will not do. To pass someone on foot closely is then better than to hit them."""
        walkers = moment.prospect.sizes[0] > moment.scene.tracks.length
        if tight := bool((moment.chance[walkers] > LEAST_CHANCE).any()):
            moment = moment.tight
        escapes = Escapes(moment, self._criterion)
        row, stakes = escapes.stakes(self._preferred.wait, self._preferred.light)
        if (other := escapes.best(row, stakes._replace(lost=stakes.risk), braking=False)) is not None:
            self._begin(other, row, moment)
            self.tight = tight
        return other is not None

    def _keep_steering(self, plan: Plan, moment: Moment, escapes: Escapes) -> None:
        scene, own, motion, preferred, side = moment.scene, moment.own, moment.motion, self._preferred, plan.side
        offset, speed = ahead_of_lag(motion, moment.authority(plan.effort).lag)
        touching = escapes.sidesteps.touching(self.row, side) if self.row >= 0 else None
        # It goes no further than its reason takes it. What is left then is to point along the road.
        needed = -np.inf if touching is None else touching + 2 * preferred.passing_gap
        target = max(min(side * (plan.target or 0.0), needed), side * offset)
        if touching is not None:
            target = max(target, touching + preferred.passing_gap)
        elif self.row < 0 and side * offset < 0.5 * own.width:  # it was never there: stay in the lane
            target = min(target, 0.5 * own.width - own.half_width)
        target = min(target, drivable(scene.road, side) - own.half_width - 0.2 * preferred.passing_gap)
        plan = plan._replace(target=side * target)

        conflict = len(moment.chance) > 0 and moment.chance.max() > LEAST_CHANCE
        self._clear_for = 0.0 if conflict else self._clear_for + scene.dt
        settled = touching is None and max(abs(speed), abs(motion.speed)) < SETTLED_SPEED
        taken_over = side * (moment.driver_steering - self._own_steering) > TAKEN_OVER
        let_go = settled or (taken_over and plan.effort is not SWERVE) or self._clear_for > LONGEST_CLEAR
        if let_go and (self._clear_for >= 0.5 * preferred.hold or settled):
            self.reset()
            return
        self.plan = self._with_braking(plan, moment)

    def _with_braking(self, plan: Plan, moment: Moment) -> Plan:
        """The least braking with which the steering is sure to work; or failing that, whatever does least harm."""
        own, preferred, tried = moment.own, self._preferred, []
        if not len(moment.chance):
            return plan._replace(brake=0.0)
        for brake in (*braking_beside(plan, own), own.limit):
            outcome = moment.outcome(plan._replace(brake=brake), sharpen=preferred.hindsight)[0]
            tried.append((float(outcome[HARM].sum()), brake))
            if outcome[ANY].max() < 2 * preferred.accepted:
                break
        else:
            brake = min(tried)[1]
        eased = self._eased.step(brake < plan.brake, moment.scene.dt, preferred.hold)
        return plan._replace(brake=clamp(brake, 0.0 if eased else plan.brake, own.limit))
