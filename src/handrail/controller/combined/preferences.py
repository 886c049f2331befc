"""What acting costs, and what is kept in reserve. docs/combined.md says where the figures come from."""

from typing import NamedTuple


class Preferences(NamedTuple):
    # The cost of an action that was not needed, in crashes.
    warning: float = 4.0
    light: float = 0.9
    firm: float = 2.0
    nudge: float = 1.9
    swerve: float = 6.0
    haste: float = 0.15  # the cost of one that was needed, but not yet
    usual_impact: float = 12.0  # m/s; a faster crash counts for more in proportion, up to twice
    blame: float = 2.0  # crashes that each contact counts which our own braking would bring about
    resumed: float = 0.3  # of a cost, up to that of firm braking, that is left while the driver is startled already
    episode: float = 3.0  # s after our last action
    miscarries: float = 0.15  # the probability that a move by the car's width fails for a cause that is not modelled
    wait: float = 0.08  # s: two frames
    foresight: float = 0.35  # s more than `braking.warning_lead`, by which a hazard may come sooner than forecast
    planned: float = 0.8  # of the brake's limit; the rest is for a heavy car, worn tyres and late sensors
    wary: float = 0.68  # the same once a warning has had no answer: the road may be wet
    stopping_gap: float = 0.5  # m
    passing_gap: float = 0.5  # m
    accepted: float = 0.12  # the probability of contact that an escape may leave
    light_braking: float = 2.4  # m/s2; FMVSS 127 allows a false activation less than 0.25 g
    emergency_braking: float = 5.0  # m/s2 that UN R152 asks for
    hindsight: float = 0.3  # of the spread across, that is left when a later nudge begins
    hold: float = 0.3  # s for which a reason must be gone before its action ends


PREFERRED = Preferences()
FREELY_PREFERRED = PREFERRED._replace(warning=1.0, light=0.5, firm=1.0)  # from `python -m handrail.suite.tune`
SENSITIVITIES = {"early": 0.5, "normal": 1.0, "late": 2.0}  # on every cost
