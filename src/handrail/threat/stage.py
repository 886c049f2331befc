"""From a scene and the two estimates to all that a controller may know."""

import math

from handrail.config import Config
from handrail.models.believed import Believed
from handrail.models.centre_line import line_of
from handrail.models.kernel import warm
from handrail.reachability.stage import ReachableSets
from handrail.reachability.threats import DISCOUNT, NEGLIGIBLE
from handrail.signals.arrays import Floats
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.signals.futures import SIGMA_ACROSS, SIGMA_ALONG, YAW
from handrail.signals.occupancy import Occupancy
from handrail.signals.scene import Scene
from handrail.signals.threat import Forecast, Paths, Threat
from handrail.threat.contact import ANY, NOW, SOON, STANDSTILL, TIME
from handrail.threat.course import sideways
from handrail.threat.forecaster import Forecaster
from handrail.threat.likeliest import PROBABILITY, in_short
from handrail.threat.measures import measure
from handrail.threat.own import own_car
from handrail.threat.prospect import Prospect
from handrail.threat.risk import risk_alone
from handrail.threat.safe_set import SafeSetTest


class ThreatAssessment:
    def __init__(self, config: Config) -> None:
        self._believed, self._forecaster, self._safe_set = Believed(config), Forecaster(config), SafeSetTest(config)
        # Khattar's controller plans on his own sets. The other modes get boxes round the futures.
        self._sets = ReachableSets(config) if config.controller.mode == "stochastic" else None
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
        prospect = Prospect(scene, own, line, ways, futures)
        outcome, course = prospect.braking()

        rows, paths, boxes, contact, ours = in_short(
            ways.step, futures.row, futures.manner, futures.weight, futures.states, outcome, course
        )
        contact[scene.tracks.existence[rows] < 0.5] = math.inf
        courses, forecast = _paths(ours), Forecast(rows, _paths(paths), paths[:, SIGMA_ACROSS], contact)
        if self._sets:
            occupancy = self._sets.step(scene, behaviour, rows, courses)
        else:
            x, y, along, across = boxes.transpose(1, 0, 2)
            now, soon, chance, time = outcome[[NOW, SOON, ANY, TIME]][:, rows]
            threats = now, (soon > NEGLIGIBLE) * soon * DISCOUNT ** (time / (chance + 1e-9))
            occupancy = Occupancy(PROBABILITY, scene.tracks.id[rows], x, y, paths[:, YAW], along, across, *threats)
        return Threat(
            *(scene, driver, behaviour.own_drowsy, self._safe_set.step(scene, driver), courses, forecast, occupancy),
            *(measure(config, scene, motion, courses, forecast), futures, ways, self._reverse, outcome[ANY]),
            risk=risk_alone(config, scene, prospect, outcome, departure),
        )


def _paths(states: Floats) -> Paths:
    return Paths(*states.transpose(1, 0, 2)[:SIGMA_ALONG])
