"""The behaviour stage."""

import numpy as np

from handrail.config import Config
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.scene import Scene

TRUST = np.array([0.8, 0.1, 0.1])
CHANGING_SPEED = 0.5  # m/s sideways at which a lane change is as likely as not


class Behaviour:
    def __init__(self, config: Config) -> None:
        self._config = config

    def step(self, scene: Scene) -> BehaviourEstimate:
        tracks = scene.tracks
        leftward = tracks.speed_across * np.sign(tracks.speed_along)
        changing = leftward**4 / (leftward**4 + CHANGING_SPEED**4)
        intention = np.zeros((len(tracks), 5))
        intention[:, 0], intention[:, 1], intention[:, 2] = (
            1 - changing,
            changing * (leftward > 0),
            changing * (leftward < 0),
        )
        trust = np.tile(TRUST, (len(tracks), 1))
        return BehaviourEstimate(scene.time, tracks.id, trust, intention, np.zeros((len(tracks), 2)))
