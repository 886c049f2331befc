"""Avoiding other road users: wait for the last escape, take it, stay with it, and let go."""

import numpy as np

from handrail.controller.combined.criterion import Criterion
from handrail.controller.combined.escapes import LEAST_CHANCE, LIKELY, Escapes
from handrail.controller.combined.moment import NUDGE, Moment, Plan
from handrail.controller.combined.passing import Passing
from handrail.controller.combined.stopping import Stop
from handrail.controller.combined.trigger import PERSISTENCE, Trigger
from handrail.controller.hazards import object_name
from handrail.signals.scene import NO_OBJECTS, PEDESTRIAN
from handrail.threat.assumptions import assumed_by
from handrail.threat.contact import ANY, STANDSTILL

DROWSY_WAIT = 0.3  # s more that an escape must outlast, for a driver who is certainly drowsy
FIRST_DEMAND_TIME = 0.5  # s for which emergency braking is at least that of UN R152
STANDSTILL_HOLD = 2.0  # s, and twice that for someone who is still coming


class Avoidance:
    """`plan` is the escape under way, or None. `row` is that of the track which it is for, or -1."""

    def __init__(self, criterion: Criterion) -> None:
        self._criterion, self._preferred = criterion, criterion.preferred
        self.reset()

    def reset(self) -> None:
        self.plan: Plan | None = None
        self.warning, self.cause, self.row = False, "", -1
        self._due, self._clear = Trigger(), Trigger()
        self._concerns: list[int] = []
        self._passing: Passing | None = None
        self._id, self._firm, self.tight = 0, False, False
        self._elapsed = self._standing_for = 0.0

    def step(self, moment: Moment) -> None:
        scene = moment.scene
        if self.plan is None and max(moment.chance.tolist(), default=0.0) <= LEAST_CHANCE:
            self.warning, self._concerns = self._due.step(False, scene.dt), []
            return
        moment = moment.tight if self.tight else moment
        escapes, found = Escapes(moment, self._criterion), np.flatnonzero(scene.tracks.id == self._id)
        self.row = int(found[0]) if len(found) else -1
        self._elapsed += scene.dt
        if self.plan is not None and self.plan.target is not None and not moment.steerable:
            self.plan = escapes.full_brake
        if not self._firm:
            self._watch(moment, escapes)
        elif self._passing and self.plan is not None and self.plan.target is not None:
            self.plan = self._passing.step(self.plan, self.row, moment, escapes.sidesteps)
            if self.plan is None:
                self.reset()
        if self._firm and self.plan is not None and self.plan.target is None:
            self._keep_braking(moment, escapes)

    def _watch(self, moment: Moment, escapes: Escapes) -> None:
        """With no plan, or with light braking."""
        preferred, gain, dt, plan = self._preferred, self._criterion.gain, moment.scene.dt, None
        wait = preferred.wait + DROWSY_WAIT * max(2 * moment.threat.own_drowsy - 1, 0.0)
        self.warning = pressing = False
        if len(moment.chance):
            lead = moment.config.braking.warning_lead + preferred.foresight
            row, stakes = escapes.stakes(wait + lead, preferred.light)
            pressing = gain(stakes, preferred.light) > 0
            exists = moment.scene.tracks.existence[row] >= LIKELY
            self.warning = exists and moment.own.speed > STANDSTILL and gain(stakes, preferred.warning) > 0
            if self.warning and self.plan is None:
                self._name(moment, row)
        if pressing and NO_OBJECTS not in moment.scene.diagnostic:
            row, stakes = escapes.stakes(wait, preferred.light)
            plan = escapes.best(row, stakes)
        # A track that has only just been confirmed was watched through that time, and there is none to spare.
        fresh = plan is not None and moment.scene.tracks.age[row] <= moment.config.perception.confirm_time + PERSISTENCE
        # One that was a concern a frame ago, and is suddenly all but lost, gets light braking while the evidence comes.
        desperate = plan is not None and stakes.lost > 1 - preferred.accepted
        watched = desperate and int(moment.scene.tracks.id[row]) in self._concerns
        self._concerns = moment.scene.tracks.id[moment.chance > LIKELY].tolist()
        if self._due.step(plan is not None, dt, PERSISTENCE * (not fresh)) and plan is not None:
            self._begin(plan, row, moment)
            self._firm = plan != escapes.light_brake
        elif watched:
            self._begin(escapes.light_brake, row, moment)
        elif self.plan is not None and self._clear.step(plan is None, dt, preferred.hold * (self.row >= 0)):
            self.reset()

    def _name(self, moment: Moment, row: int) -> None:
        self.row, self._id, self.cause = row, int(moment.scene.tracks.id[row]), object_name(moment.scene.tracks, row)

    def _begin(self, plan: Plan, row: int, moment: Moment) -> None:
        self._name(moment, row)
        self.plan, self._elapsed, self._clear, self._passing = plan, 0.0, Trigger(), Passing(moment, self._preferred)

    def _keep_braking(self, moment: Moment, escapes: Escapes) -> None:
        scene, own, preferred, stop = moment.scene, moment.own, self._preferred, Stop(moment, self._preferred, self.row)
        self._standing_for = self._standing_for + scene.dt if own.speed < STANDSTILL else 0.0
        moving = 2 * assumed_by(moment.config).still_speed
        coming = self.row >= 0 and np.hypot(scene.tracks.vx, scene.tracks.vy)[self.row] > moving
        held = self._standing_for > STANDSTILL_HOLD * (1 + coming)
        if self._clear.step(stop.needless(escapes), scene.dt, 0.5 * preferred.hold) or held:
            self.reset()
        elif (needed := stop.least_braking()) is not None:
            least = min(preferred.emergency_braking, own.limit) * (self._elapsed < FIRST_DEMAND_TIME)
            self.plan = Plan(max(needed, least))
        else:
            self.plan = escapes.full_brake
            if (moment.tight.braking(own.limit)[0][ANY] > LEAST_CHANCE).any():
                self._steer_instead(moment.tight)

    def _steer_instead(self, moment: Moment) -> None:
        """When braking will not do. A close pass is then better than a contact, and beside a walker we brake on."""
        escapes = Escapes(moment, self._criterion)
        row, stakes = escapes.stakes(self._preferred.wait, self._preferred.light)
        if (other := escapes.best(row, stakes._replace(lost=stakes.risk), braking=False)) is not None:
            self._begin(other, row, moment)
            walks = bool(moment.scene.tracks.kind[row] == PEDESTRIAN)
            self.tight, self._passing = True, Passing(moment, self._preferred, walks and other.effort is NUDGE)
