"""From a scene and the two estimates to all that a controller may know."""

import math

from handrail.config import Config
from handrail.models.centre_line import CentreLine
from handrail.reachability.stage import ReachableSets
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.signals.occupancy import Occupancy
from handrail.signals.scene import Scene
from handrail.signals.threat import Threat
from handrail.threat.contact import contact_times
from handrail.threat.course import predict_course
from handrail.threat.forecast import forecast
from handrail.threat.measures import braking_limit, measure
from handrail.threat.safe_set import SafeSetTest

IDLE_SET_PERIOD = 0.09  # s; while no decision rests on the reachable sets, they are only shown, at about 10 Hz
STOPPING_RESERVE = 1.5  # objects are looked at out to this many stopping distances


class ThreatAssessment:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._safe_set, self._reachable = SafeSetTest(config), ReachableSets(config)
        self._occupancy, self._sets_age = Occupancy(), 0.0

    def step(self, scene: Scene, driver: DriverEstimate, behaviour: BehaviourEstimate) -> Threat:
        """`driver` and `behaviour` are the estimators' results for the previous frame."""
        if not scene.usable:
            return Threat(scene, driver)
        config, line = self._config, CentreLine(scene.road)
        course = predict_course(config, scene, driver, line)
        reach = STOPPING_RESERVE * scene.car.speed**2 / (2 * braking_limit(config))
        others = forecast(config.vehicle, scene, line, reach, driver.steering)
        if len(others.row):
            others.contact = contact_times(config.vehicle, scene, others, course)
        self._sets_age += scene.dt
        needed = config.controller.mode == "stochastic" or (others.contact < math.inf).any()
        if needed or scene.restarted or self._sets_age > IDLE_SET_PERIOD or not len(others.row):
            self._occupancy, self._sets_age = self._reachable.step(scene, behaviour, others.row, course), 0.0
        return Threat(
            scene=scene,
            driver=driver,
            own_drowsy=behaviour.own_drowsy,
            safe=self._safe_set.step(scene, driver),
            courses=course,
            forecast=others,
            occupancy=self._occupancy,
            measures=measure(config, scene, course, others),
        )
