"""The behaviour stage: samples every vehicle at 10 Hz, our own included, and keeps a memory of each."""

from dataclasses import dataclass, fields

import numpy as np

from handrail.behaviour.model import load_model
from handrail.behaviour.motion import DEVIATION, PERIOD, SIGNALS, SPEED, own_motion, traffic_motion
from handrail.behaviour.thesis import WINDOW
from handrail.behaviour.trust import STRIDE
from handrail.behaviour.unrest import PRIOR_SAMPLES, PRIOR_UNREST, update_unrest
from handrail.behaviour.weaving import Weaving
from handrail.config import Config
from handrail.frame import Kind
from handrail.models.kernel import warm
from handrail.signals.arrays import Floats, Ints
from handrail.signals.behaviour import BEHAVIOURS, BehaviourEstimate
from handrail.signals.scene import KINDS, Scene

EARLY = 0.025  # s by which a frame may come before a sample is due, and still serve
_DROWSY = BEHAVIOURS.index("drowsy")
_DRIVEN = np.array([kind not in (Kind.PEDESTRIAN, Kind.BICYCLE) for kind in KINDS])


@dataclass(slots=True)
class _Memory:
    """Row 0 is our own car; the tracks follow."""

    window: Floats  # the last samples of the signals
    behaviour: Floats  # the two classifiers' own memories
    manoeuvre: Floats
    trust: Floats  # their results
    intention: Floats
    samples: Floats  # how many the unrest is the mean of
    unrest: Floats
    moved: Floats  # 1 once it has been seen to move

    def take(self, rows: Ints, fresh: "_Memory") -> "_Memory":
        """The given rows, with -1 for a new one."""
        return _Memory(*(np.concatenate([getattr(self, name), getattr(fresh, name)])[rows] for name in _FIELDS))


_FIELDS = tuple(field.name for field in fields(_Memory))


def behaviour_prior(config: Config) -> Floats:
    normal = config.behaviour.normal_share
    return np.array([normal, 0.5 * (1 - normal), 0.5 * (1 - normal)])


class Behaviour:
    def __init__(self, config: Config) -> None:
        self._trust, self._intention = load_model(config.behaviour_model).recipe(config.behaviour.recipe)
        self._prior = behaviour_prior(config)
        row = np.full((WINDOW, len(SIGNALS)), np.nan), self._trust.fresh, self._intention.fresh
        results = self._prior, self._intention.prior, PRIOR_SAMPLES, PRIOR_UNREST, np.zeros(1)
        self._fresh = _Memory(*(part[None] for part in row + results))
        self._restart()
        warm()

    def _restart(self) -> None:
        self._memory = self._fresh.take(np.zeros(1, np.int64), self._fresh)
        self._estimate = BehaviourEstimate(own_drowsy=float(self._prior[_DROWSY]))
        self._due, self._samples, self._weaving = 0.0, 0, Weaving()

    def step(self, scene: Scene) -> BehaviourEstimate:
        if scene.restarted:
            self._restart()
        self._due -= scene.dt
        if scene.usable and self._due < EARLY:
            self._due = max(self._due + PERIOD, 0.5 * PERIOD)
            self._sample(scene)
        last = self._estimate
        return BehaviourEstimate(scene.time, last.id, last.trust, last.intention, last.unrest, last.own_drowsy)

    def _sample(self, scene: Scene) -> None:
        rows = np.flatnonzero(_DRIVEN[scene.tracks.kind])
        ids = scene.tracks.id[rows]
        if ids.tobytes() != self._estimate.id.tobytes():
            known = {track: row for row, track in enumerate(self._estimate.id.tolist(), 1)}
            self._memory = self._memory.take(np.array([0] + [known.get(one, -1) for one in ids.tolist()]), self._fresh)
        memory = self._memory
        memory.window[:, :-1] = memory.window[:, 1:]
        # While Handrail acts, the motion is not the driver's.
        memory.window[0, -1] = np.nan if scene.applied.acting else own_motion(scene)
        self._weaving.add(float(memory.window[0, -1, DEVIATION]))
        if len(rows):
            memory.window[1:, -1] = traffic_motion(scene, rows)
            memory.intention[1:] = self._intention.update(memory.manoeuvre[1:], memory.window[1:])
            update_unrest(memory.unrest, memory.samples, memory.window)
            memory.moved[memory.window[:, -1, SPEED] > 0] = 1.0
        self._samples += 1
        if self._samples % STRIDE == 0:
            odds = self._trust.update(memory.behaviour, memory.window) * self._prior
            memory.trust = odds / odds.sum(axis=1, keepdims=True)
        self._estimate = BehaviourEstimate(
            id=ids,
            trust=memory.trust[1:],
            intention=memory.intention[1:].copy(),
            unrest=(memory.unrest * memory.moved)[1:],
            own_drowsy=min(float(memory.trust[0, _DROWSY]), max(self._weaving.belief, float(self._prior[_DROWSY]))),
        )
