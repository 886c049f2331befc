"""From distances along and across an object's way, at `KNOTS`, to poses in the car's frame at `TIMES`."""

import math

import numpy as np

from handrail.behaviour.habits import KNOTS
from handrail.models.centre_line import CentreLine
from handrail.signals.arrays import TIMES, Floats, Ints, Vectors
from handrail.signals.scene import STATIONS, Scene, Tracks

STRAIGHTENING = 1.0 - np.exp(-KNOTS)  # share of a vehicle's angle to the road that has gone by then
TIGHTEST_TURN = 0.2  # 1/m
QUARTER = 0.5 * math.pi
TURN_DOUBT = 0.3  # of the sideways way that a turn makes, added to the set's half-width


def along_road(
    line: CentreLine, scene: Scene, rows: Ints, way: Floats, along: Floats, across: Floats, moving: Floats
) -> tuple[Vectors, Floats]:
    """Place and yaw of objects that follow the road: with us where `way` is 1, against us where it is -1."""
    tracks = scene.tracks
    station, offset, heading = tracks.station[rows], tracks.offset[rows], tracks.heading[rows]
    stretch = np.maximum(1 - np.interp(station, STATIONS, scene.road.curvature) * offset, 0.5)
    x, y, tangent = line.to_car(
        station[:, None] + (way / stretch)[:, None] * along, offset[:, None] + way[:, None] * across
    )
    # Far from the centre line, road coordinates are not exact: only the change is taken from them.
    place = x + 1j * y
    place += (tracks.x[rows] + 1j * tracks.y[rows] - place[:, 0])[:, None]
    askew = moving * (heading - np.rint(heading / np.pi) * np.pi)
    return place, tangent + (tracks.yaw[rows] - tangent[:, 0])[:, None] - askew[:, None] * STRAIGHTENING


def along_arc(tracks: Tracks, rows: Ints, turning: Floats, along: Floats) -> tuple[Vectors, Floats, Floats]:
    """Place, yaw and added half-width of objects that cross or turn. A turn ends square to the road or along it."""
    velocity = tracks.vx[rows] + 1j * tracks.vy[rows]
    direction = np.angle(velocity)[:, None]
    curvature = ((tracks.ax[rows] + 1j * tracks.ay[rows]) * velocity.conj()).imag / (np.abs(velocity) ** 3 + 1e-9)
    curvature = (np.minimum(np.maximum(curvature, -TIGHTEST_TURN), TIGHTEST_TURN) * turning)[:, None]
    done = np.sign(curvature) * np.arctan2(tracks.speed_across[rows], tracks.speed_along[rows])[:, None]
    # One that is within 0.05 rad of such a direction, and still turning, has just begun.
    to_go = QUARTER - (done + 0.05) % QUARTER + 0.05
    bent = np.minimum(along, to_go / (np.abs(curvature) + 1e-9))
    turn = curvature * bent
    move = bent * np.sinc(turn / (2 * np.pi)) * np.exp(0.5j * turn) + (along - bent) * np.exp(1j * turn)
    place = (tracks.x[rows] + 1j * tracks.y[rows])[:, None] + move * np.exp(1j * direction)
    return place, direction + turn, TURN_DOUBT * np.abs(move.imag)


def at_every_step(x: Floats, y: Floats, *others: Floats) -> tuple[Floats, ...]:
    """Positions are interpolated by cubics, since a chord would misplace a braking car by 0.3 m; the rest by lines."""
    return x @ _CUBIC, y @ _CUBIC, *(values @ _LINEAR for values in others)


def _cubic(time: float) -> Floats:
    """The weight of each knot in the cubic through the four nearest."""
    near = np.sort(np.argsort(np.abs(KNOTS - time))[:4])
    weights = np.zeros(len(KNOTS))
    weights[near] = np.linalg.inv(np.vander(KNOTS[near] - time))[-1]
    return weights


_CUBIC = np.column_stack([_cubic(time) for time in TIMES])
_LINEAR = np.array([np.interp(TIMES, KNOTS, one) for one in np.eye(len(KNOTS))])
