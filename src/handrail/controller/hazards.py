"""The shadow that each object casts on the road: when our car is beside it, and which offsets it takes then."""

from dataclasses import dataclass

import numpy as np

from handrail.config.car import VehicleConfig
from handrail.config.methods import Prediction
from handrail.models.reported import NO_ID
from handrail.signals.arrays import STEP, STEPS, TIMES, Floats
from handrail.signals.scene import KINDS, Tracks
from handrail.signals.threat import Threat

END_MARGIN = 1.0  # m kept before and behind an object
LEAVING_SPEED = 0.3  # m/s across the road, away from us
SURE_CONTACT = 0.9  # the probability from which someone who is leaving will not be gone in time
CROSSING_SPEED = 0.5  # m/s across the road, and more than along it: the object crosses, and is not steered round


@dataclass(slots=True)
class Hazard:
    id: int
    name: str  # such as "car 7"
    first: int  # the steps of `TIMES` over which the two overlap along the road, inclusive
    last: int
    entry: float  # s, when the overlap begins; within a step of `first`
    right: float  # m, the offsets of its sides over those steps
    left: float
    ahead: bool  # its centre is ahead of ours now
    crossing: bool


def object_name(tracks: Tracks, row: int) -> str:
    kind = KINDS[tracks.kind[row]]
    number = tracks.label[row] if len(tracks.label) and tracks.label[row] != NO_ID else tracks.id[row]
    return f"{'object' if kind == 'unknown' else kind} {number}"


def find_hazards(threat: Threat, vehicle: VehicleConfig, station: Floats, prediction: Prediction) -> list[Hazard]:
    """The objects that our car, at `station` over `TIMES`, comes beside; the soonest first.

    Stepping both through time gives the time, place and depth of Anderson (2.35) to (2.39).
    """
    tracks, rows, paths = threat.scene.tracks, threat.forecast.row, threat.forecast.paths
    if not len(rows):
        return []
    if prediction == "forecast":
        along, across, heading = paths.station, paths.offset, paths.heading
    else:
        along, across, heading = _extrapolate(tracks, rows, second_order=prediction == "second_order")
    cos, sin = np.abs(np.cos(heading)), np.abs(np.sin(heading))
    half_length, half_width = 0.5 * tracks.length[rows, None], 0.5 * tracks.width[rows, None]
    reach_along, reach_across = half_length * cos + half_width * sin + END_MARGIN, half_length * sin + half_width * cos
    # +1 wholly ahead, -1 wholly behind. A fast pair goes from the one to the other between two steps.
    gap = along - reach_along - station - vehicle.cg_to_front_bumper
    order = (gap > 0).astype(int)
    order -= along + reach_along < station - vehicle.cg_to_rear_bumper
    beside = order == 0
    beside[:, :-1] |= order[:, :-1] * order[:, 1:] < 0
    hazards = []
    for index in np.flatnonzero(beside.any(axis=1)):
        row, steps = rows[index], np.flatnonzero(beside[index])
        first, last = int(steps[0]), int(steps[-1])
        away = tracks.speed_across[row] * np.sign(tracks.offset[row] - threat.scene.road.offset)
        if away > LEAVING_SPEED and threat.chance[row] < SURE_CONTACT:
            continue  # it will be out of the way in time, and a margin round it is no reason to steer
        centre, reach = across[index, first : last + 1], reach_across[index, first : last + 1]
        sideways = abs(tracks.speed_across[row])
        before, after = gap[index, max(first - 1, 0)], gap[index, first]
        late = after / (after - before) if before > 0 >= after else 0.0
        hazards.append(
            Hazard(
                id=int(tracks.id[row]),
                name=object_name(tracks, row),
                first=first,
                last=min(last + 1, STEPS - 1),
                entry=float(first - late) * STEP,
                right=float((centre - reach).min()),
                left=float((centre + reach).max()),
                ahead=bool(tracks.station[row] > 0),
                crossing=bool(sideways > max(CROSSING_SPEED, abs(tracks.speed_along[row]))),
            )
        )
    return sorted(hazards, key=lambda hazard: hazard.first)


def _extrapolate(tracks: Tracks, rows: np.ndarray, second_order: bool) -> tuple[Floats, Floats, Floats]:
    """(2.37) or (2.38), in both directions. An object that brakes stops; it does not reverse."""
    speed = tracks.speed_along[rows, None]
    acceleration = tracks.acceleration_along[rows, None] * second_order
    stop = np.divide(-speed, acceleration, out=np.full_like(speed, np.inf), where=speed * acceleration < 0)
    moving = np.minimum(TIMES, stop)
    along = tracks.station[rows, None] + speed * moving + 0.5 * acceleration * moving**2
    across = tracks.offset[rows, None] + tracks.speed_across[rows, None] * moving
    return along, across, np.broadcast_to(tracks.heading[rows, None], along.shape)
