"""Keeps the reachable sets current at less than the cost of building them in every frame."""

import cmath
from dataclasses import replace

import numpy as np

from handrail.config import Config
from handrail.reachability.stage import ReachableSets
from handrail.signals.arrays import STEP, STEPS, Ints
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.occupancy import Occupancy
from handrail.signals.scene import Scene
from handrail.signals.threat import Paths

MAX_AGE = 0.13  # s, for when no behaviour estimate comes
# Applied to values at `TIMES`, this gives their change over the next step. The last step goes on as the one before.
_CHANGE = np.eye(STEPS, k=-1) - np.eye(STEPS)
_CHANGE[:, -1] = _CHANGE[:, -2]


class CurrentSets:
    """The sets are built for each new behaviour estimate, at 10 Hz, and for each object that comes within reach.

    An estimate is a frame old when it arrives, so the two costly steps fall into different frames. In between, the
    sets move on with time and with our car. Mode `stochastic` plans on them, and has them built in every frame.
    """

    def __init__(self, config: Config) -> None:
        self._builder, self._always = ReachableSets(config), config.controller.mode == "stochastic"
        self._sets, self._age, self._intention = Occupancy(), 0.0, b""

    def step(self, scene: Scene, behaviour: BehaviourEstimate, rows: Ints, course: Paths) -> Occupancy:
        self._age += scene.dt
        intention = behaviour.intention.tobytes()
        outdated = scene.restarted or self._age > MAX_AGE or intention != self._intention
        if self._always or outdated or scene.tracks.id[rows].tobytes() != self._sets.id.tobytes():
            self._sets = self._builder.step(scene, behaviour, rows, course)
            self._age, self._intention = 0.0, intention
        elif len(rows):
            self._sets = _moved_on(self._sets, scene)
        return self._sets


def _moved_on(sets: Occupancy, scene: Scene) -> Occupancy:
    car, dt = scene.car, scene.dt
    values = np.array([sets.x, sets.y, sets.yaw, sets.half_along, sets.half_across])
    x, y, yaw, half_along, half_across = values + values @ _CHANGE * (dt / STEP)
    turn = cmath.exp(-1j * car.yaw_rate * dt)
    place = (x + 1j * y) * turn - complex(car.speed, car.lateral_speed) * dt * cmath.sqrt(turn)
    yaw -= car.yaw_rate * dt
    return replace(sets, x=place.real, y=place.imag, yaw=yaw, half_along=half_along, half_across=half_across)
