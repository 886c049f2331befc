"""One road user as the forecast takes it, and how it stands to our car."""

import math
from typing import NamedTuple

from handrail.signals.scene import PEDESTRIAN, Tracks
from handrail.threat.assumptions import Assumptions
from handrail.threat.own import Own
from handrail.threat.spreads import Habit

TURNING_SPEED = 12.0  # m/s; faster vehicles do not turn off


class Track(NamedTuple):
    """As in `Tracks`. A gain is an acceleration in road coordinates."""

    x: float
    y: float
    yaw: float
    vx: float
    vy: float
    ax: float
    ay: float
    station: float
    offset: float
    heading: float
    along: float
    across: float
    gain_along: float
    gain_across: float
    length: float
    width: float
    walks: float
    variance_x: float
    variance_y: float
    variance_vx: float
    variance_vy: float
    variance_ax: float
    variance_ay: float


class Situation(NamedTuple):
    """All that one road user's futures depend on, beside the road."""

    step: float
    track: Track
    habit: Habit
    doubt: float  # m, as in `Futures`
    own: Own
    assumed: Assumptions


def track_at(tracks: Tracks, row: int) -> Track:
    spread = tracks.covariance
    return Track(
        tracks.x[row], tracks.y[row], tracks.yaw[row], tracks.vx[row], tracks.vy[row], tracks.ax[row], tracks.ay[row],
        tracks.station[row], tracks.offset[row], tracks.heading[row], tracks.speed_along[row], tracks.speed_across[row],
        tracks.acceleration_along[row], tracks.acceleration_across[row], tracks.length[row], tracks.width[row],
        1.0 * (tracks.kind[row] == PEDESTRIAN),
        spread[row, 0, 0, 0], spread[row, 1, 0, 0], spread[row, 0, 1, 1], spread[row, 1, 1, 1],
        spread[row, 0, 2, 2], spread[row, 1, 2, 2],
    )  # fmt: skip


def within_reach(track: Track, own: Own, horizon: float) -> bool:
    """Whether its way meets the stretch of road that our car can get to."""
    size, ahead = 0.5 * math.hypot(track.length, track.width), max(own.speed, 3.0) * horizon
    along, across = 0.5 * horizon * track.along, 0.5 * horizon * track.across
    aside = 1.3 * own.width + (ahead if own.speed < TURNING_SPEED else 0.0)
    near = abs(track.station + along - 0.5 * own.way * ahead) < abs(along) + size + 0.5 * ahead + 4 * own.half_length
    return near and abs(track.offset + across - own.offset) < abs(across) + size + aside


def follows_us(track: Track, own: Own) -> bool:
    if own.way < 0 or track.x + 0.25 * track.length > own.centre - own.half_length:
        return False
    if track.x < -4 * own.half_length and 0 < track.along < own.speed + 2.0:  # it nears only if we slow down
        return True
    if not own.seen:  # our own path says little about the road behind
        return track.vx > abs(track.vy)
    return abs(track.offset - own.offset) < own.half_width + 0.5 * track.width or abs(track.offset) < 0.5 * own.width


def sideways_speed(track: Track, own: Own) -> float:
    """Without a lane, our own path may be a bend or a twitch of the wheel. Only what holds for both is believed."""
    return track.across if own.seen else min(max(track.across, min(track.vy, 0.0)), max(track.vy, 0.0))


def clear_of_us(track: Track, own: Own, assumed: Assumptions) -> tuple[float, float]:
    """Its side of our way, and how far out on that side the line lies which it would keep."""
    side = math.copysign(1.0, track.offset - own.offset)
    line = 0.5 * own.width if own.seen else own.half_width + assumed.berth
    return side, line - assumed.overstep
