"""Follows each object by its id: smooths it, estimates its acceleration, and holds it back until it is confirmed.

Vectors in the car's plane are complex numbers, x + iy, so that a rotation is one product.
"""

import cmath
from dataclasses import dataclass, fields

import numpy as np

from handrail.config.estimators import PerceptionConfig
from handrail.models.centre_line import CentreLine
from handrail.models.scalar import smoothing
from handrail.perception import detections as column
from handrail.signals.arrays import Floats, Vectors
from handrail.signals.scene import STATIONS, Car, Road, Tracks

SPEED_VARIANCE = 0.2**2  # (m/s)², of a measured velocity
JERK_DENSITY = 2.0  # m²/s⁵; the acceleration follows a step in about 0.3 s, with 0.4 m/s2 of noise
START_ACCELERATION_VARIANCE = 1.5**2  # (m/s2)²
POSE_FILTER = 0.08  # s
POSITION_NOISE = 0.5  # m; what a measurement differs by beyond this is not noise, and is taken whole
IDENTITY_JUMP = 3.0  # m, plus 5 % of the range: the id has passed to another object
SPEED_JUMP = 2.0  # m/s, plus what `HARDEST` can do in the step: the velocity is disputed
HARDEST = 12.0  # m/s2
DISPUTE_DISTANCE = 0.35  # m by which the two velocities must have diverged before the position decides
DISPUTE_PATIENCE = 1.5  # s
# Nothing real first appears at our bumper at speed. Such a track is confirmed later.
POP_UP_RANGE = 4.0  # m from the centre of gravity to its nearer end
POP_UP_SPEED = 8.0  # m/s, relative
POP_UP_DOUBT = 0.3  # s
MOVING_ACROSS = 0.15  # m/s
MOVE_MEMORY = 0.3  # s over which a sideways move is forgotten once it has paused
IDLE_COAST_TIME = 0.1  # s; an object unseen for longer may carry an intervention on, but starts none


@dataclass(slots=True)
class _Memory:
    """One element for each track, sorted by id."""

    detection: Floats  # the latest row of `Detections.table`
    position: Vectors
    facing: Vectors
    velocity: Vectors
    acceleration: Vectors
    covariance: Floats  # of velocity, of both, and of acceleration; the same along each axis
    first_seen: Floats  # s, when measured
    last_seen: Floats
    last_reported: Floats  # s, the frame's time
    moved_across: Floats
    dispute: Vectors  # seconds so far, the displacement that the new velocity claims, and the one that was seen

    def take(self, rows: np.ndarray) -> "_Memory":
        return _Memory(*(getattr(self, name)[rows] for name in _FIELDS))


_FIELDS = tuple(field.name for field in fields(_Memory))


class Tracker:
    def __init__(self, settings: PerceptionConfig) -> None:
        self._settings = settings
        self.reset()

    def reset(self) -> None:
        self._memory: _Memory | None = None

    def step(self, table: Floats, car: Car, now: float, dt: float) -> None:
        old = self._memory
        new = _detected(table, car, now) if len(table) else None
        if old is not None:
            _predict(old, car, dt)
            if new is not None and np.array_equal(old.detection[:, column.ID], table[:, column.ID]):
                _correct(new, old, dt)
            else:
                new = self._merge(new, old, now, dt)
        self._memory = new

    def _merge(self, new: _Memory | None, old: _Memory, now: float, dt: float) -> _Memory | None:
        """The general case, in which tracks come and go."""
        coasting = self._confirmed(old) & (now - old.last_reported <= self._settings.coast_time)
        if new is None:
            return old.take(coasting) if coasting.any() else None
        old_ids, new_ids = old.detection[:, column.ID], new.detection[:, column.ID]
        rows = np.minimum(np.searchsorted(old_ids, new_ids), len(old_ids) - 1)
        known = old_ids[rows] == new_ids
        _correct(new, old.take(rows), dt, known)
        coasting[rows[known]] = False
        if not coasting.any():
            return new
        both = _Memory(*(np.concatenate([getattr(new, name), getattr(old, name)[coasting]]) for name in _FIELDS))
        return both.take(np.argsort(both.detection[:, column.ID]))

    def _confirmed(self, memory: _Memory) -> np.ndarray:
        return memory.last_seen - memory.first_seen >= self._settings.confirm_time - 1e-6

    def tracks(self, road: Road, now: float, dt: float, acting: bool) -> Tracks:
        """The confirmed objects, in the car's frame and in road coordinates. Call it once after each `step`."""
        memory = self._memory
        if memory is None:
            return Tracks()
        position, velocity, acceleration = memory.position, memory.velocity, memory.acceleration
        station, offset, tangent = CentreLine(road).to_road(position.real, position.imag)
        to_road = np.exp(-1j * tangent)
        motion, change = velocity * to_road, acceleration * to_road
        across = motion.imag
        if not road.seen:
            # Our own path may be a bend of the road or a twitch of the wheel. Only what holds for both is counted.
            across = np.minimum(np.maximum(across, np.minimum(velocity.imag, 0.0)), np.maximum(velocity.imag, 0.0))
        paused = (np.abs(across) < MOVING_ACROSS) | (across * memory.moved_across < 0)
        memory.moved_across = (memory.moved_across + across * dt) * (1 - paused * smoothing(dt, MOVE_MEMORY))
        tracks = Tracks(
            id=memory.detection[:, column.ID].astype(np.int64),
            kind=memory.detection[:, column.KIND].astype(np.int64),
            age=np.maximum(now - memory.first_seen, 0.0),
            length=memory.detection[:, column.LENGTH],
            width=memory.detection[:, column.WIDTH],
            x=position.real,
            y=position.imag,
            yaw=np.angle(memory.facing),
            vx=velocity.real,
            vy=velocity.imag,
            ax=acceleration.real,
            ay=acceleration.imag,
            station=station,
            offset=offset,
            heading=np.angle(memory.facing * to_road),
            speed_along=motion.real,
            speed_across=motion.imag,
            moved_across=memory.moved_across,
            acceleration_along=change.real,
            acceleration_across=change.imag - np.interp(station, STATIONS, road.curvature) * motion.real**2,
        )
        shown = self._confirmed(memory)
        if not acting:
            shown &= now - memory.last_reported <= IDLE_COAST_TIME + 1e-6
        return tracks if shown.all() else Tracks(*(getattr(tracks, part.name)[shown] for part in fields(Tracks)))


def _detected(table: Floats, car: Car, now: float) -> _Memory:
    """New tracks, brought forward to the frame's time."""
    count, age = len(table), table[:, column.AGE]
    position = table[:, column.X] + 1j * table[:, column.Y]
    velocity = table[:, column.VX] + 1j * table[:, column.VY]
    facing = np.exp(1j * table[:, column.YAW])
    if age.any():
        turn = np.exp(-1j * car.yaw_rate * age)
        position = (position + velocity * age) * turn - complex(car.speed, car.lateral_speed) * age * np.sqrt(turn)
        velocity, facing = velocity * turn, facing * turn
    covariance = np.empty((count, 3))
    covariance[:] = SPEED_VARIANCE, 0.0, START_ACCELERATION_VARIANCE
    acceleration, measured = table[:, column.ACCELERATION] * facing, now - age
    reported, moved, dispute = np.full(count, now), np.zeros(count), np.zeros((count, 3), complex)
    first_seen, near = measured, np.abs(position) < POP_UP_RANGE + 0.5 * table[:, column.LENGTH]
    if near.any():
        first_seen = measured + POP_UP_DOUBT * (near & (np.abs(velocity - car.speed) > POP_UP_SPEED))
    return _Memory(
        table, position, facing, velocity, acceleration, covariance, first_seen, measured, reported, moved, dispute
    )


def _predict(memory: _Memory, car: Car, dt: float) -> None:
    """Move each track on by `dt`, into the car's new frame. Arrays are replaced: earlier scenes share them."""
    turn, gain = cmath.exp(-1j * car.yaw_rate * dt), memory.acceleration * dt
    travel = complex(car.speed - 0.5 * car.acceleration * dt, car.lateral_speed) * dt * cmath.sqrt(turn)
    memory.position = (memory.position + (memory.velocity + 0.5 * gain) * dt) * turn - travel
    memory.velocity = (memory.velocity + gain) * turn
    memory.acceleration, memory.facing = memory.acceleration * turn, memory.facing * turn
    spread = np.array([[1.0, 0.0, 0.0], [2 * dt, 1.0, 0.0], [dt * dt, dt, 1.0]])
    memory.covariance = memory.covariance @ spread + JERK_DENSITY * np.array([dt**3 / 3, dt**2 / 2, dt])


def _correct(new: _Memory, old: _Memory, dt: float, known: np.ndarray | bool = True) -> None:
    """Blend the prediction `old` into the measurement `new`, row by row, where both are the same object."""
    moved, changed = new.position - old.position, new.velocity - old.velocity
    distance = np.abs(moved)
    same = known & (distance < IDENTITY_JUMP + 0.05 * np.abs(new.position))
    kept = same * (1 - smoothing(dt, POSE_FILTER))
    heard = same  # the rows whose measured velocity is believed
    disputed = same & (np.abs(changed) > SPEED_JUMP + HARDEST * dt)
    continued = same
    if disputed.any():
        # A radar's speed can be wrong for a moment. The position shows which of the two velocities is true.
        step = np.column_stack([np.full(len(moved), dt), changed * dt, moved])
        dispute = (old.dispute + step) * disputed[:, None]
        lasted, claimed, seen = dispute.T
        proven = (np.abs(claimed) > DISPUTE_DISTANCE) & (np.abs(seen - claimed) < 0.5 * np.abs(claimed))
        accepted = proven | (lasted.real > DISPUTE_PATIENCE)
        new.dispute = dispute * ~accepted[:, None]
        heard, continued, kept = same & ~disputed, same & ~accepted, kept * ~disputed
    new.position = new.position - moved * (kept * POSITION_NOISE / np.maximum(distance, POSITION_NOISE))
    flipped = (new.facing * old.facing.conj()).real < 0.7  # a box that turns this fast was fitted anew
    facing = new.facing + (old.facing - new.facing) * (kept * ~flipped)
    new.facing = np.divide(facing, np.abs(facing), dtype=complex)

    # A Kalman filter on velocity and acceleration.
    of_speed, of_both, _ = old.covariance.T
    weight = heard / (of_speed + SPEED_VARIANCE)
    speed_gain, acceleration_gain = of_speed * weight, of_both * weight
    covariance = old.covariance.copy()
    covariance[:, 0] -= speed_gain * of_speed
    covariance[:, 1] -= speed_gain * of_both
    covariance[:, 2] -= acceleration_gain * of_both
    acceleration = old.acceleration + acceleration_gain * changed
    given = new.detection[:, column.ACCELERATION_GIVEN]
    if given.any():
        acceleration += given * ((new.acceleration - acceleration) * new.facing.conj()).real * new.facing
    new.velocity = np.where(continued, old.velocity + speed_gain * changed, new.velocity)
    new.acceleration = np.where(continued, acceleration, new.acceleration)
    new.covariance = np.where(continued[:, None], covariance, new.covariance)
    new.moved_across = old.moved_across * same
    new.first_seen = np.where(same, old.first_seen, new.first_seen)
