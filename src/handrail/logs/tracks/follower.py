"""One road user's box and velocity, row by row. What the table lacks is derived from earlier rows alone."""

import cmath
import math

from handrail.frame import Kind
from handrail.logs.mapped.mapping import TrackOptions
from handrail.logs.tracks.kinds import SIZES, kind_named, kind_of_length
from handrail.logs.tracks.rows import Row
from handrail.models.reported import either_as_pair
from handrail.models.trend import Noise, Trend
from handrail.sim.bodies import Body, Doubt
from handrail.sim.recorded.traffic import Track

WANDER = 2.0  # m²/s³: the velocity changes by about 1.4 m/s in a second, as in town traffic
ANY_SPEED = 100.0  # m/s, the velocity's spread before a second row
KNOWN_VELOCITY = 1.5  # m/s; a road user is reported once its velocity's standard deviation is under this
MOVING = 0.3  # m/s below which a direction of travel means nothing, however clean the table
NOISE_TIME = 0.15  # s; a velocity under the position's noise over this time may be that noise
VEHICLE_SPEED, VEHICLE_TRAVEL = 4.0, 4.0  # m/s and m; nobody on foot keeps this up
FASTEST_REVERSE = 5.0  # m/s; any faster, and it was the heading that was wrong


class Follower:
    def __init__(self, number: int, options: TrackOptions, noise: Noise, own: bool) -> None:
        """`noise` is that of the positions, as learned so far from this user's like. `own` marks our car."""
        self._number, self._options, self._noise, self._own = number, options, noise, own
        self._trend: Trend | None = None
        self._origin = 0j
        self._fast = False
        self.yaw: float | None = None  # rad; unknown until it has moved, unless the table gives it
        self.track = Track(known_from=math.inf)

    @property
    def noise(self) -> float:
        """Of its positions, m."""
        return math.sqrt((self._trend.noise if self._trend else self._noise).variance)

    def add(self, row: Row, our_yaw: float) -> None:
        """Until its own heading shows, a box lies parallel to our car as that was when they met."""
        position, velocity, known = self._motion(row)
        self._turn(row, velocity, known)
        error = math.sqrt(self._trend.rate_variance) if self._trend and math.isnan(row.vx + row.vy) else 0.0
        bodies = self.track.bodies
        yaw = self.yaw if self.yaw is not None else bodies[-1].yaw if bodies else our_yaw
        if not math.isnan(row.speed) and math.isnan(row.vx + row.vy) and (self.yaw is not None or not row.speed):
            backward = known and row.speed > 0 and (velocity * cmath.rect(1.0, -yaw)).real < -self._threshold()
            velocity, known, error = cmath.rect(-row.speed if backward else row.speed, yaw), True, 0.0
        self._fast |= known and abs(velocity) > VEHICLE_SPEED and abs(position - self._origin) > VEHICLE_TRAVEL
        kind, length, width = self._box(row)
        if self._options.point == "front":
            position -= cmath.rect(0.5 * length, yaw)
        elif self._options.point == "corner":  # of an upright box in a picture, whose y axis points down
            position += complex(0.5 * length, -0.5 * width)
        if self._own:
            position += cmath.rect(self._options.ego_centre, yaw)
        if known:
            self.track.known_from = min(self.track.known_from, row.time)
        self.track.times.append(row.time)
        bodies.append(Body(self._number, kind, position, yaw, velocity, length, width, doubt=_doubt(row, error)))

    def _motion(self, row: Row) -> tuple[complex, complex, bool]:
        """The table's own point, its velocity, and whether that is known yet."""
        position, velocity = complex(row.x, row.y), complex(row.vx, row.vy)
        if self._trend is None:
            self._trend, self._origin = Trend(row.time, position, self.noise, WANDER, ANY_SPEED), position
        else:
            self._trend.add(row.time, position)
            if self._trend.roughness is not None:
                self._noise.add(self._trend.roughness)
        if not cmath.isnan(velocity):
            return position, velocity, True
        known = row.time > self.track.known_from or self._trend.rate_variance < KNOWN_VELOCITY**2
        return position, self._trend.rate, known

    def _threshold(self) -> float:
        return max(MOVING, self.noise / NOISE_TIME)

    def _turn(self, row: Row, velocity: complex, known: bool) -> None:
        if not math.isnan(row.yaw):
            self.yaw = row.yaw
        elif known and abs(velocity) > (self._threshold() if math.isnan(row.vx) else MOVING):
            course = cmath.phase(velocity)
            reverses = self.yaw is not None and math.cos(course - self.yaw) < 0 and abs(velocity) < FASTEST_REVERSE
            self.yaw = course + math.pi if reverses and self._own else course

    def _box(self, row: Row) -> tuple[Kind, float, float]:
        kind = kind_named(row.kind) or (Kind.CAR if self._own else None)
        if kind is None:
            kind = kind_of_length(row.length) if row.length > 0 else Kind.CAR if self._fast else Kind.UNKNOWN
        sizes = self._options.sizes
        length, width = (self._own and sizes.get("ego")) or sizes.get(kind) or SIZES[kind]
        return kind, row.length if row.length > 0 else length, row.width if row.width > 0 else width


def _doubt(row: Row, derived: float) -> Doubt | None:
    """`derived` is the error of a velocity that was worked out here, m/s, or 0."""
    confidence = None if math.isnan(row.confidence) else row.confidence
    velocity = (derived, derived) if derived else either_as_pair(row.vx_sigma, row.vy_sigma)
    doubt = Doubt(confidence, either_as_pair(row.x_sigma, row.y_sigma), velocity)
    return None if doubt == (None, None, None) else doubt
