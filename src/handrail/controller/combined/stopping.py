"""A stop that is under way: whether it is still needed, and how hard."""

from dataclasses import replace

from handrail.controller.combined.escapes import LEAST_CHANCE, Escapes
from handrail.controller.combined.moment import NUDGE, Moment, Plan
from handrail.controller.combined.preferences import Preferences
from handrail.threat.assumptions import ASSUMED
from handrail.threat.contact import ANY, NOW, STANDSTILL, under_braking

RESUMING = 1.5  # m/s2 with which the driver may speed up again once the brake lets go
DRIFT = (0.25, 1.4)  # m/s; a faster move is meant
_HALVINGS = 4


class Stop:
    """It is for the track in `row`, or -1 if that has gone, and for any other that we are likely to hit."""

    def __init__(self, moment: Moment, preferred: Preferences, row: int) -> None:
        avoided = moment.chance > LEAST_CHANCE
        avoided[row : row + 1] = True
        self._moment, self._preferred = moment.about(avoided), preferred
        self._only = row if row >= 0 and avoided.sum() == 1 else None
        caused, prevented = moment.caused_by(moment.own.limit), moment.chance[avoided].max(initial=0.0)
        self._harmful = preferred.blame * caused > prevented + LEAST_CHANCE
        # A drift that would take the car clear may end at any moment, so the stop does not count on it.
        drifting = moment.steerable and DRIFT[0] < abs(moment.motion.speed) < DRIFT[1]
        self._targets = (None, moment.motion.offset) if drifting and not self._harmful else (None,)

    def needless(self, escapes: Escapes) -> bool:
        preferred = self._preferred
        if self._harmful or (self._clear_once_released() and self._enough(0.0, 0.0, preferred.accepted)):
            return True
        if self._only is None:
            return False
        return bool(escapes.driver_steers_round(self._only, preferred.hold).max() < preferred.accepted)

    def least_braking(self) -> float | None:
        """With its reserve, m/s2. None if the planned share of the limit is not enough."""
        preferred, limit = self._preferred, self._moment.own.limit
        low, high, margin = 0.2 * limit, preferred.planned * limit, 2 * preferred.stopping_gap
        slight = 0.3 * preferred.accepted  # once it has begun, to brake a little harder costs next to nothing
        if not self._enough(high, margin, slight):
            return None
        for _ in range(_HALVINGS):
            low, high = (low, middle) if self._enough(middle := 0.5 * (low + high), margin, slight) else (middle, high)
        return high / preferred.planned

    def _enough(self, brake: float, margin: float, accepted: float) -> bool:
        outcomes = (self._moment.outcome(Plan(brake, target, NUDGE), margin=margin)[0] for target in self._targets)
        return all(max(outcome[ANY].tolist(), default=0.0) <= accepted for outcome in outcomes)

    def _clear_once_released(self) -> bool:
        """The driver may then speed up again, or may not."""
        moment, own, margin = self._moment, self._moment.own, 0.6 * self._preferred.stopping_gap
        resumes = moment.scene.car.throttle or not own.asked
        for one in (own, own._replace(asked=RESUMING, lasts=ASSUMED.pedal_hold))[: 2 if resumes else 1]:
            outcome = under_braking(replace(moment.prospect, own=one), 0.0, 0.0, margin)[0]
            if (outcome[ANY] + outcome[NOW] * (own.speed > STANDSTILL) > self._preferred.accepted).any():
                return False
        return True
