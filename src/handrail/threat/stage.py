"""From a scene and the two estimates to all that a controller may know."""

from handrail.config import Config
from handrail.models.believed import Believed
from handrail.models.centre_line import line_of
from handrail.models.kernel import warm
from handrail.reachability.stage import ReachableSets, held_probability
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Scene
from handrail.signals.threat import Threat
from handrail.threat.contact import ANY, STANDSTILL, under_braking
from handrail.threat.course import sideways
from handrail.threat.forecaster import Forecaster
from handrail.threat.likeliest import in_short
from handrail.threat.measures import measure
from handrail.threat.own import own_car
from handrail.threat.prospect import prospect_of
from handrail.threat.risk import risk_alone
from handrail.threat.safe_set import SafeSetTest


class ThreatAssessment:
    def __init__(self, config: Config) -> None:
        self._believed, self._forecaster, self._safe_set = Believed(config), Forecaster(config), SafeSetTest(config)
        chains = config.controller.mode == "stochastic" and config.stochastic.sets == "chains"
        self._sets, self._probability = ReachableSets(config) if chains else None, held_probability(config)
        self._reverse = False
        warm()

    def step(self, scene: Scene, driver: DriverEstimate, behaviour: BehaviourEstimate) -> Threat:
        """`driver` and `behaviour` are the estimators' results for the previous frame."""
        if not scene.usable:
            return Threat(scene, driver)
        if abs(scene.car.speed) > 0.5 * STANDSTILL or scene.restarted:
            self._reverse = scene.car.speed < -0.5 * STANDSTILL
        config, line = self._believed(scene), line_of(scene.road)
        own, motion = own_car(config, scene, self._reverse), sideways(config, scene)
        driver, behaviour = self._forecaster.estimates(driver, behaviour)
        ways, departure = self._forecaster.ways(config, scene, driver, own, motion, line)
        futures = self._forecaster.traffic(scene, behaviour, own, line, ways.step)
        prospect = prospect_of(scene, own, line, ways, futures)
        outcome, course = under_braking(prospect, 0.0, 0.0, 0.0)
        courses, forecast, occupancy = in_short(futures, scene.tracks, outcome, course, self._probability)
        if self._sets:
            occupancy = self._sets.step(scene, behaviour, forecast.row, courses)
        return Threat(
            *(scene, driver, behaviour.own_drowsy, self._safe_set.step(scene, driver), courses, forecast, occupancy),
            *(measure(config, scene, motion, courses, forecast), futures, ways, self._reverse, outcome[ANY]),
            risk=risk_alone(config, scene, prospect, outcome, departure),
        )
