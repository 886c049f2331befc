"""Hands each frame's scene and estimates to the kernels that predict."""

import numpy as np

from handrail.behaviour.model import load_model
from handrail.behaviour.stage import behaviour_prior
from handrail.behaviour.unrest import PRIOR_UNREST
from handrail.config import Config
from handrail.models.road_frame import LAST_STATION
from handrail.signals.arrays import STEP, STEPS, Floats
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.calibration import CALIBRATED
from handrail.signals.driver import DriverEstimate
from handrail.signals.futures import KEEPS_ON, KEEPS_SIDE, Futures
from handrail.signals.scene import STATIONS, Scene
from handrail.threat.assumptions import Assumptions, assumed_by
from handrail.threat.bend import hardest_cornering
from handrail.threat.course import Sideways
from handrail.threat.hands import Indicator, read_hands
from handrail.threat.own import Own, braking_in_bend
from handrail.threat.spreads import style_spreads
from handrail.threat.traffic import predict_traffic
from handrail.threat.ways import predict_ways

SLOWEST_STOP = 0.7  # of the hardest braking; the horizon holds such a stop, and a second more
TWITCH = 0.5  # of the curvature that has not lasted yet, which may be no bend of the road
MOST_DOUBT = 0.3 + 0.025 * np.abs(STATIONS)  # m, of a lane that is seen
NO_SPREAD = 0.02
_OBJECT_YAW = CALIBRATED.index("object_yaw")
_OURS, _MANNERS, _NO_DOUBT = np.full(2, -1), np.array([KEEPS_ON, KEEPS_SIDE]), np.zeros(2)
_SAGITTA = 0.5 * STATIONS**2


class Forecaster:
    def __init__(self, config: Config, assumed: Assumptions | None = None) -> None:
        model, self._uses = load_model(config.behaviour_model), config.controller.uses
        self._styles, self._indicator = style_spreads(model.habits), Indicator()
        self._prior = np.concatenate([behaviour_prior(config), model.intention.prior, PRIOR_UNREST])
        assumed = assumed or assumed_by(config)
        self._assumed = assumed if self._uses("spread") else assumed._replace(spread=NO_SPREAD)

    def estimates(
        self, driver: DriverEstimate, behaviour: BehaviourEstimate
    ) -> tuple[DriverEstimate, BehaviourEstimate]:
        """The priors, in place of those that are switched off."""
        return (
            driver if self._uses("driver_model") else DriverEstimate(),
            behaviour if self._uses("behaviour") else BehaviourEstimate(),
        )

    def ways(
        self, config: Config, scene: Scene, driver: DriverEstimate, own: Own, motion: Sideways, line: Floats
    ) -> tuple[Futures, float]:
        """Also the time at which the first of them leaves the road."""
        self._indicator.step(scene)
        sharpest = hardest_cornering(scene.road.curvature, 1.0, 0.0, 0.0, LAST_STATION)
        stop = own.speed / (SLOWEST_STOP * braking_in_bend(own, own.speed, sharpest))
        step = max(STEP, (stop + 1.0) / (STEPS - 1))
        hands = read_hands(config, scene, driver, motion, self._indicator.side)
        weights, states, departure = predict_ways(
            line, step, hands, driver.wheel_change, driver.wheel_sigma, own, self._assumed
        )
        count = len(weights)
        return Futures(step, _OURS[:count], _MANNERS[:count], weights, _NO_DOUBT[:count], states), departure

    def traffic(self, scene: Scene, behaviour: BehaviourEstimate, own: Own, line: Floats, step: float) -> Futures:
        tracks, car, road_sigma = scene.tracks, scene.car, scene.road.sigma
        if not len(tracks):
            return Futures(step)
        if scene.road.seen:  # a preview that is in doubt must not hide what stands straight ahead
            road_sigma = np.minimum(road_sigma, MOST_DOUBT)
        else:
            road_sigma = np.hypot(road_sigma, TWITCH * (car.curvature - car.steady_curvature) * _SAGITTA)
        yaw_sigma = float(scene.calibration.sigma[_OBJECT_YAW])
        known = tracks, behaviour, self._prior, self._styles
        return Futures(step, *predict_traffic(*known, line, road_sigma, yaw_sigma, step, own, self._assumed))
