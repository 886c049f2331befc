"""The probability of a crash or a departure soon, if the driver is left alone."""

from handrail.config import Config
from handrail.signals.arrays import TIMES, Floats
from handrail.signals.scene import Scene
from handrail.threat.assumptions import ASSUMED
from handrail.threat.bend import SKID_SIGMA, hardest_cornering
from handrail.threat.contact import ANY, SOON, below, under_braking
from handrail.threat.prospect import Prospect

CAREFUL_BRAKING = 0.8  # of the limit; UN R157's careful driver brakes at 0.774 g
NEGLIGIBLE = 0.002
SLIDING = 0.9  # of the friction limit
REACTION_SIGMA = 0.3  # s


def reaction_time(prospect: Prospect) -> float:
    """A foot that covers the brake has only to press."""
    return ASSUMED.reaction * (0.25 if prospect.own.covering else 1.0)


def beyond_the_driver(prospect: Prospect) -> Floats:
    """For each track, the probability of contact that a careful driver's own braking leaves."""
    return under_braking(prospect, CAREFUL_BRAKING * prospect.own.limit, reaction_time(prospect), 0.0)[0][ANY]


def unaided(chance: float, unavoidable: float) -> float:
    """Of a `chance` of harm if the driver goes on as now, what is left by one who may yet respond."""
    return chance - ASSUMED.heeding * max(chance - unavoidable, 0.0)


def risk_alone(config: Config, scene: Scene, prospect: Prospect, outcome: Floats, departure: float) -> float:
    """The greatest of the risks: the same error of our course often lies behind several of them."""
    own, soon, risk = prospect.own, outcome[SOON].tolist(), 0.0
    if max(soon, default=0.0) > NEGLIGIBLE:
        parts = zip(soon, beyond_the_driver(prospect).tolist(), scene.tracks.existence.tolist(), strict=True)
        risk = max(exists * unaided(chance, unavoidable) for chance, unavoidable, exists in parts)
    if departure <= TIMES[-1]:
        goes_on = float(prospect.ways.weight[0])
        risk = max(risk, unaided(goes_on, goes_on * below((ASSUMED.reaction - departure) / REACTION_SIGMA)))
    if scene.road.seen:
        within, curvature = own.speed * float(TIMES[-1]), scene.road.curvature

        def skid(deceleration: float, delay: float) -> float:
            cornering = hardest_cornering(curvature, own.speed, deceleration, delay, within)
            return below((cornering / own.grip - SLIDING) / (2 * SKID_SIGMA))

        if (chance := skid(max(-own.asked, 0.0), 0.0)) > NEGLIGIBLE:
            risk = max(risk, unaided(chance, skid(0.5 * own.limit, ASSUMED.reaction)))
    return risk
