"""The object sensor's yaw and the speed's scale, from how things that stand still seem to move.

With both right, a post stays where it is on the ground. It seems to move ahead when our speed reads high, and sideways
when the sensor is turned or the gyro is biased. The last grows with its distance, which tells the two apart.
"""

from typing import Annotated, Any

import numpy as np

from handrail.frame import Kind
from handrail.models.kernel import Array, kernel, record
from handrail.models.scalar import smoothing
from handrail.perception.calibration.belief import (
    GYRO,
    OBJECT_YAW,
    SPEED_SCALE,
    Belief,
    gradient_of,
    leaning,
    observe,
    widen,
)
from handrail.perception.tracking.memory import AXES, POSITION, VELOCITY, Memory, Track, state
from handrail.signals.calibration import Calibration
from handrail.signals.scene import KINDS, Car

PERIOD = 2.0  # s of driving that make one measurement
LEAST_SPEED = 5.0  # m/s
STRAIGHT = 1.5  # m/s2 of cornering, beyond which our own sideslip would be taken for the sensor's yaw
CALM = 2.0  # m/s2; beyond it the wheels slip, and a late sensor shows another speed
RANGE = 100.0  # m
STANDING = 0.6, 0.06  # m/s and a share of our speed
SHARED_ERROR = 0.05, 0.003  # m/s and a share of our speed, that more objects do not average out
LEAN_TIME = 20.0  # s
CREEP_MEMORY, CREEP_PRIOR = 120.0, 15.0  # s of sightings; and s for which no creep is taken to have been seen
_MAY_WALK = np.array([kind in (Kind.PEDESTRIAN, Kind.BICYCLE) for kind in KINDS])
# Each is summed over the time.
SUMS = np.dtype([("drift", complex), ("place", complex), ("reported", complex), ("variance", float), ("speed", float)])
Sums = Annotated[Any, Array(0, SUMS)]


class LandmarkObserver:
    """`creep` is the velocity that the sensor reports of standing things, over our speed.

    A radar adds our speed's reading to what it measures, so the errors of both come back in every velocity.
    """

    def __init__(self, belief: Belief) -> None:
        self._belief, self.creep, self._seen_for = belief, 0j, 0.0
        self._leans = {SPEED_SCALE: 0.0, OBJECT_YAW: 0.0}
        self.reset()

    def reset(self) -> None:
        self._time, self._sums = 0.0, record(SUMS)

    def step(self, tracks: Memory, car: Car, known: Calibration) -> None:
        """`tracks` were followed with the `known` errors taken out."""
        steady = abs(car.speed * car.yaw_rate) < STRAIGHT and abs(car.acceleration) < CALM
        if not (len(tracks) and steady and car.speed > LEAST_SPEED and self._belief["learns"]):
            return
        self._time += _add_sightings(self._sums, tracks, car.speed)
        if self._time >= PERIOD:
            self._measure(known)
            self.reset()

    def _measure(self, known: Calibration) -> None:
        belief, time = self._belief, self._time
        drift, place, reported, variance, speed = (total / time for total in self._sums.item())
        noise = variance / time**2 + SHARED_ERROR[0] ** 2 + (SHARED_ERROR[1] * speed) ** 2
        for own, seen, slopes in (
            (SPEED_SCALE, drift.real, {SPEED_SCALE: speed, GYRO: -place.imag}),
            (OBJECT_YAW, drift.imag, {OBJECT_YAW: -speed, GYRO: place.real}),
        ):
            applied = {SPEED_SCALE: known.speed_scale - 1, OBJECT_YAW: known.object_yaw, GYRO: known.yaw_rate_bias}
            expected = sum(slope * (belief["mean"][error] - applied[error]) for error, slope in slopes.items())
            surprise = observe(belief, gradient_of(slopes), seen - expected, noise, True)
            self._leans[own], leans = leaning(self._leans[own], surprise, time, LEAN_TIME)
            if leans:
                widen(belief, own, (0.5 * (seen - expected) / speed) ** 2)
        self._seen_for += time
        self.creep += smoothing(time, min(CREEP_PRIOR + self._seen_for, CREEP_MEMORY)) * reported / speed


@kernel
def _add_sightings(sums: Sums, tracks: Memory, speed: float) -> float:
    """Adds the mean of the things that stand. Returns the time that it stands for."""
    count, time = 0, 0.0
    for track in tracks:
        count += _stands(track, speed)
    for track in tracks:
        if _stands(track, speed):
            interval, residual = track["interval"] / count, track["residual"]
            sums["drift"] += track["apparent"] * (1 / count)
            sums["place"] += interval * state(track, POSITION)
            sums["reported"] += interval * (
                state(track, VELOCITY) + complex(residual[0, VELOCITY], residual[1, VELOCITY])
            )
            # A sum of steps has the error of its two ends. The scatter is that of one step, whether or not errors last.
            for axis in AXES:
                variance = track["covariance"][axis, POSITION, POSITION] + track["scatter"][axis, POSITION]
                sums["variance"] += interval * variance / count
            time += interval
    sums["speed"] += time * speed
    return time


def _stands(track: Track, speed: float) -> bool:
    usable = track["interval"] > 0 and track["evidence"] > 0 and not _MAY_WALK[track["kind"]]
    return (
        usable
        and abs(state(track, VELOCITY)) < STANDING[0] + STANDING[1] * speed
        and abs(state(track, POSITION)) < RANGE
    )
