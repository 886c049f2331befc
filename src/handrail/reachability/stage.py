"""Stochastic reachable sets for all objects at once: one box for each object and step, Khattar (3.21) to (3.23)."""

import math
from functools import lru_cache

import numpy as np

from handrail.behaviour.model import load_model
from handrail.behaviour.motion import ALIGNED
from handrail.behaviour.stage import behaviour_prior
from handrail.behaviour.unrest import PRIOR_UNREST
from handrail.config import Config
from handrail.models.centre_line import CentreLine
from handrail.models.kernel import Floats1, Ints1, kernel
from handrail.reachability.placing import along_arc, along_road, at_every_step
from handrail.reachability.spread import deviations
from handrail.reachability.threats import overlap_probability, threats
from handrail.reachability.vehicles import VehicleReach
from handrail.reachability.vulnerable import IS_VULNERABLE, vulnerable_reach
from handrail.signals.arrays import STEPS, Floats, Ints
from handrail.signals.behaviour import BehaviourEstimate, estimate_of
from handrail.signals.occupancy import Occupancy
from handrail.signals.scene import PEDESTRIAN, Scene
from handrail.signals.threat import Paths

PROBABILITY = 0.9
POSITION_ERROR = 0.1  # m, 1σ of a track
STANDING = (0.3, 0.6)  # m/s; a speed under the first is taken for noise, and one over the second is not
ALIGNED_UNSEEN = math.cos(0.15)  # without a lane, the road is only our own path: fewer can be said to follow it
JUNCTION = 0.04  # 1/m; a lane that bends more tightly is turning off, and the other lanes do not go with it

_vehicle_reach = lru_cache(maxsize=8)(VehicleReach)


def held_probability(config: Config) -> float:
    """That a set holds its object."""
    return 1 - config.stochastic.risk if config.controller.mode == "stochastic" else PROBABILITY


@kernel
def _estimates_of(behaviour: BehaviourEstimate, ids: Ints1, prior: Floats1) -> Floats:
    table = np.empty((len(ids), len(prior)))
    for row in range(len(ids)):
        for column, value in enumerate(estimate_of(behaviour, ids[row], prior)):
            table[row, column] = value
    return table


class ReachableSets:
    def __init__(self, config: Config) -> None:
        self._config, model = config, load_model(config.behaviour_model)
        self._probability = held_probability(config)
        each_axis = math.sqrt(self._probability)  # along and across are independent, as in (3.21)
        self._vehicles, self._deviations = _vehicle_reach(model.habits, each_axis), deviations(each_axis)
        self._prior = np.concatenate([behaviour_prior(config), model.intention.prior, np.zeros(2)])

    def step(self, scene: Scene, behaviour: BehaviourEstimate, rows: Ints, course: Paths) -> Occupancy:
        """The sets of those rows of `scene.tracks`, and their threat to our car on `course`."""
        if not len(rows):
            return Occupancy(self._probability)
        sets = self._sets(scene, behaviour, rows)
        overlap = overlap_probability(self._config, sets, scene.tracks.length[rows], scene.tracks.width[rows], course)
        sets.current_threat, sets.predicted_threat = threats(overlap)
        return sets

    def _sets(self, scene: Scene, behaviour: BehaviourEstimate, rows: Ints) -> Occupancy:
        tracks, road = scene.tracks, scene.road
        ids, kind = tracks.id[rows], tracks.kind[rows]
        velocity = tracks.speed_along[rows] + 1j * tracks.speed_across[rows]
        speed = np.abs(velocity) + 1e-9
        moving = np.minimum(np.maximum((speed - STANDING[0]) / (STANDING[1] - STANDING[0]), 0.0), 1.0)
        trust, intention, unrest = self._estimates(behaviour, ids, moving)
        error = self._deviations * POSITION_ERROR
        if not (moving.any() or unrest.any() or IS_VULNERABLE[kind].any()):  # only parked cars: a short cut
            poses = (np.repeat(one[rows, None], STEPS, axis=1) for one in (tracks.x, tracks.y, tracks.yaw))
            return Occupancy(self._probability, ids, *poses, *np.full((2, len(rows), STEPS), error))
        turning = intention[:, 3] + intention[:, 4]

        # Each moves in a frame of its own: along the road, either way, or else along its velocity.
        follows = np.abs(velocity.real) > (ALIGNED if road.seen else ALIGNED_UNSEEN) * speed
        if np.abs(road.curvature).max() > JUNCTION:
            follows &= np.abs(tracks.offset[rows]) < 0.5 * road.width
        follows = (follows & (turning < 0.5) & (kind != PEDESTRIAN)) | (moving == 0)
        lengthwise = np.cos(tracks.heading[rows])
        way = np.where(follows, np.copysign(1.0, np.where(moving > 0, velocity.real, lengthwise)), velocity / speed)
        velocity *= way.conj() * moving
        acceleration = (tracks.acceleration_along[rows] + 1j * tracks.acceleration_across[rows]) * way.conj() * moving

        # One that has stopped along the road is in a queue, and may go on. Any other that stands, stays.
        restless = unrest[:, 0] * (np.maximum(moving, np.abs(lengthwise) > ALIGNED))
        along, half_along = self._vehicles.along(velocity.real, acceleration.real, trust, intention, restless)
        offset = tracks.offset[rows]
        deviation = road.seen * way.real * (offset - np.rint(offset / road.width) * road.width)
        across, half_across = self._vehicles.across(
            along, deviation, velocity.imag, road.width, trust, intention, unrest[:, 1]
        )
        if (own := IS_VULNERABLE[kind]).any():
            along[own], spread, across[own], sway = vulnerable_reach(kind[own], velocity.real[own], velocity.imag[own])
            half_along[own], half_across[own] = self._deviations * spread, self._deviations * sway

        place, yaw = along_road(CentreLine(road), scene, rows, way.real, along, across, moving)
        if not follows.all():
            free = ~follows
            place[free], yaw[free], doubt = along_arc(tracks, rows[free], (turning * ~own)[free], along[free])
            half_across[free] += doubt
        x, y, yaw, half_along, half_across = at_every_step(
            place.real, place.imag, yaw, np.hypot(half_along, error), np.hypot(half_across, error)
        )
        return Occupancy(self._probability, ids, x, y, yaw, half_along, half_across)

    def _estimates(self, behaviour: BehaviourEstimate, ids: Ints, moving: Floats) -> tuple[Floats, Floats, Floats]:
        """Trust, intention and unrest for these tracks; the prior for those without a row."""
        table = _estimates_of(behaviour, ids, self._prior)
        unrest = table[:, 8:]
        return table[:, :3], table[:, 3:8], np.where(unrest > 0, unrest, PRIOR_UNREST * moving[:, None])
