"""The car's offset and heading in its lane: carried by its own motion, and corrected by the camera.

The same residuals calibrate. A heading that the offset does not follow is the camera's yaw, as in openpilot's
`calibrationd`, and a yaw rate that the heading does not follow is the gyro's bias.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from handrail.models.clock import NOMINAL_STEP
from handrail.models.kernel import Array, kernel, record
from handrail.models.scalar import clamp, smoothing
from handrail.perception.calibration.belief import (
    BEND_ERROR,
    BEND_SCALE,
    CAMERA_YAW,
    GYRO,
    HEADING,
    KNOCK,
    OFFSET,
    SLIP,
    SOFTNESS,
    STATES,
    Belief,
    begin,
    couple,
    fade,
    gradient_of,
    leaning,
    observe,
    sigma_of,
    spread,
    transfer,
    widen,
)
from handrail.signals.arrays import Floats

LEAST_NOISE = 0.02, 0.002  # m and rad; a noisier camera shows itself in the residuals
MOST_NOISE = 15.0  # times that
NOISE_MEMORY, ERROR_TIME = 3.0, 0.7  # s; and s for which a part of the camera's error lasts
OUTLIER = 4.0  # standard deviations, beyond which the camera has found the lane anew
# The passing errors: the standard deviation of each, and the time for which it lasts, s.
SLIP_ERROR = 0.3, 0.7  # of the sideways speed that the tyre model gives, in a manoeuvre
BEND_NOISE = 1.2e-4, 5.0  # 1/m, of the camera's curvature
KNOCK_ERROR = 0.0012, 20.0  # rad: crabbing in a side wind or on a camber, or a camera that has just been moved
MOVED_CAMERA = 0.01  # rad by which a calibrated camera may have been moved between two drives
LASTING_KNOCK, KNOCK_TRANSFER = 0.004, 10.0  # rad beyond which it becomes the camera's yaw, and in what time, s
# Shares by which the tyre model's slip and the camera's curvature may be off for good, and how long that is, s.
SOFTNESS_ERROR, BEND_SCALE_ERROR, SCALE_TIME = 0.3, 0.05, 3e4
TRAVEL_ERROR = 0.03  # of the way across the lane in a second
UNSTAMPED_LAG, GYRO_NOISE = 0.05, 0.01  # s by which the camera may trail the gyro without saying so; and rad/s
LEAN_TIME = 0.12  # s in which the filter takes up a residual
LEARNING_SPEED, LINEAR, CALM = 5.0, 3.5, 2.5  # m/s; m/s2 of cornering; m/s2 of braking
LEAN_MEMORY = 0.6  # s
OF_OFFSET, OF_HEADING = range(2)  # the two parts of a view

CAMERA = np.dtype(
    [
        ("noise", float, 2),  # the variance of each part
        ("leans", float, 2),
        ("turning", float),  # rad/s of the car in its lane, in the last step
        ("gradient", float, STATES),  # room for one
    ]
)
Camera = Annotated[Any, Array(0, CAMERA)]


class Reading(NamedTuple):
    """What the camera read, `age` seconds ago."""

    offset: float
    heading: float
    age: float
    confidence: float
    turned: float  # rad by which the gyro says that we have turned since then


class Motion(NamedTuple):
    """Our car over one step, and the lane under it."""

    dt: float
    speed: float
    lateral_speed: float  # m/s, by the tyre model
    slipping: float  # m/s of that which come of the tyres' slip
    gyro: float  # rad/s, as it was read
    acceleration: float
    bend: float  # 1/m
    bend_change: float  # 1/m between the stations either side
    known_bias: float  # rad/s that were taken off the gyro for the tyre model
    lever: float  # m: the model's lateral speed for each unit of yaw rate


class Pose(NamedTuple):
    offset: float
    heading: float
    extra_slip: float  # m/s sideways beyond the tyre model's. It can be as large as the slip, and no larger.
    offset_sigma: float
    heading_sigma: float
    drift_sigma: float  # of the speed across the lane


class LanePose:
    def __init__(self, belief: Belief) -> None:
        self._belief, self._camera = belief, record(CAMERA)
        begin(belief, SOFTNESS, 0.0, SOFTNESS_ERROR)
        begin(belief, BEND_SCALE, 0.0, BEND_SCALE_ERROR)

    def estimate(self, speed: float, slipping: float) -> Pose:
        return Pose(*_estimate(self._belief, self._camera, speed, slipping))

    def restart(self) -> None:
        belief, self._camera["noise"], self._camera["leans"] = self._belief, np.square(LEAST_NOISE), 0.0
        unexplained = max(belief["learns"] * MOVED_CAMERA**2 - sigma_of(belief, CAMERA_YAW) ** 2, KNOCK_ERROR[0] ** 2)
        begin(belief, KNOCK, 0.0, math.sqrt(unexplained))

    def begin(self, reading: Reading, motion: Motion) -> None:
        """From this view alone."""
        belief, camera = self._belief, self._camera
        heading = reading.heading - belief["mean"][CAMERA_YAW] - belief["mean"][KNOCK]
        # Until the offset has borne it out, all of that drift across the lane may be the camera's.
        drift = heading + motion.lateral_speed / max(motion.speed, LEARNING_SPEED)
        widen(belief, KNOCK, max(drift**2 - spread(belief, gradient_of({CAMERA_YAW: 1.0, KNOCK: 1.0})), 0.0))
        begin(belief, OFFSET, reading.offset, 10.0)
        begin(belief, HEADING, heading, 1.0)
        begin(belief, SLIP, 0.0, 0.3 * SLIP_ERROR[0] * abs(motion.slipping))
        begin(belief, BEND_ERROR, 0.0, BEND_NOISE[0])
        for part in (OF_HEADING, OF_OFFSET):
            gradient = _gradient(camera, part, reading.age, motion.speed)
            observe(belief, gradient, self.residuals(reading, motion)[part], camera["noise"][part], False)

    def shift(self, metres: float) -> None:
        """The centre line has jumped this far to the left."""
        self._belief["mean"][OFFSET] -= metres

    def predict(self, motion: Motion) -> None:
        _predict(self._belief, self._camera, motion)

    def residuals(self, reading: Reading, motion: Motion) -> tuple[float, float]:
        """By how much the offset and the heading that were read differ from what the car's were then."""
        return _residuals(self._belief, reading, motion)

    def correct(self, reading: Reading, motion: Motion, interval: float, calm: bool) -> None:
        """`interval` is the time since the last view. Only while `calm` do the fixed errors learn."""
        _correct(self._belief, self._camera, reading, motion, interval, calm)


@kernel
def _estimate(belief: Belief, camera: Camera, speed: float, slipping: float) -> tuple[float, ...]:
    mean, drift = belief["mean"], _cleared(camera)
    drift[HEADING], drift[SLIP], drift[SOFTNESS] = speed, 1.0, -slipping
    extra_slip = clamp(mean[SLIP] - mean[SOFTNESS] * slipping, -abs(slipping), abs(slipping))
    offset_sigma = math.sqrt(belief["covariance"][OFFSET, OFFSET] + 0.5 * camera["noise"][OF_OFFSET])
    return (
        mean[OFFSET],
        mean[HEADING],
        extra_slip,
        offset_sigma,
        sigma_of(belief, HEADING),
        math.sqrt(spread(belief, drift)),
    )


@kernel
def _predict(belief: Belief, camera: Camera, motion: Motion) -> None:
    mean, noise, dt, speed = belief["mean"], camera["noise"], motion.dt, motion.speed
    before, turning = camera["turning"], motion.gyro - mean[GYRO] - _road_turn(mean, motion)
    across, camera["turning"] = _across(mean, motion, mean[HEADING] + 0.5 * turning * dt), turning
    mean[OFFSET], mean[HEADING] = mean[OFFSET] + across * dt, mean[HEADING] + turning * dt
    for target, source, rate in (
        (OFFSET, HEADING, speed),
        (OFFSET, SLIP, 1.0),
        (OFFSET, SOFTNESS, -motion.slipping),
        (OFFSET, GYRO, -motion.lever),
        (HEADING, GYRO, -1.0),
        (HEADING, BEND_ERROR, -speed),
        (HEADING, BEND_SCALE, -speed * motion.bend),
    ):
        couple(belief, target, source, rate * dt)
    trailing = UNSTAMPED_LAG * max(abs(turning - before) - GYRO_NOISE, 0.0)
    widen(belief, OFFSET, (2 * noise[OF_OFFSET] / ERROR_TIME + (TRAVEL_ERROR * across) ** 2) * dt)
    widen(
        belief, HEADING, 2 * noise[OF_HEADING] * dt / ERROR_TIME + (speed * motion.bend_change * dt) ** 2 + trailing**2
    )

    manoeuvring = min(abs(motion.acceleration) / CALM + abs(speed * turning) + 0.3, 1.5)
    fade(belief, SLIP, math.exp(-dt / SLIP_ERROR[1]), SLIP_ERROR[0] * abs(motion.slipping) * manoeuvring)
    fade(belief, BEND_ERROR, math.exp(-dt / BEND_NOISE[1]), BEND_NOISE[0])
    for state, sigma in ((SOFTNESS, SOFTNESS_ERROR), (BEND_SCALE, BEND_SCALE_ERROR)):
        couple(belief, state, state, -0.5 * dt / SCALE_TIME)
        widen(belief, state, sigma * sigma * dt / SCALE_TIME)
    kept = math.exp(-dt / KNOCK_ERROR[1])
    if abs(mean[KNOCK]) <= LASTING_KNOCK:
        fade(belief, KNOCK, kept, KNOCK_ERROR[0])
        return
    widen(belief, KNOCK, (1 - kept * kept) * KNOCK_ERROR[0] ** 2)
    if belief["learns"] and speed > LEARNING_SPEED:
        transfer(belief, KNOCK, CAMERA_YAW, smoothing(dt, KNOCK_TRANSFER))


@kernel
def _residuals(belief: Belief, reading: Reading, motion: Motion) -> tuple[float, float]:
    mean = belief["mean"]
    turn = reading.turned - (mean[GYRO] + _road_turn(mean, motion)) * reading.age
    offset = mean[OFFSET] - reading.age * _across(mean, motion, mean[HEADING] - 0.5 * turn)
    return reading.offset - offset, reading.heading - mean[HEADING] - mean[CAMERA_YAW] - mean[KNOCK] + turn


@kernel
def _correct(belief: Belief, camera: Camera, reading: Reading, motion: Motion, interval: float, calm: bool) -> None:
    speed = motion.speed
    learn = calm and speed > LEARNING_SPEED and abs(motion.acceleration) < CALM and abs(speed * motion.gyro) < LINEAR
    for part, state in ((OF_HEADING, HEADING), (OF_OFFSET, OFFSET)):
        residual, noise = _residuals(belief, reading, motion)[part], camera["noise"][part]
        gradient = _gradient(camera, part, reading.age, speed)
        variance = noise * max(NOMINAL_STEP / interval, 1.0) / reading.confidence**2
        outlier = residual**2 > OUTLIER**2 * (spread(belief, gradient) + variance)
        if outlier:
            widen(belief, state, 4 * residual**2)
            if state == HEADING:  # the road has turned, or else the camera
                widen(belief, KNOCK, 4 * residual**2)
        surprise = observe(belief, gradient, residual, variance, learn)
        noise += smoothing(interval, NOISE_MEMORY) * noise * ((OUTLIER if outlier else surprise) ** 2 - 1)
        camera["noise"][part] = clamp(noise, LEAST_NOISE[part] ** 2, (MOST_NOISE * LEAST_NOISE[part]) ** 2)
        camera["leans"][part], leans = leaning(camera["leans"][part], surprise, interval, LEAN_MEMORY)
        if leans and speed > LEARNING_SPEED:
            missed = math.sqrt(variance) / (LEAN_TIME * speed)  # the angle, or the curvature, that would do this
            widen(belief, KNOCK if state == OFFSET else BEND_ERROR, missed**2)


def _gradient(camera: Camera, part: int, age: float, speed: float) -> Floats:
    """Of the offset or of the heading that the camera read `age` seconds ago."""
    gradient = _cleared(camera)
    if part == OF_OFFSET:
        gradient[OFFSET], gradient[HEADING], gradient[SLIP] = 1.0, -age * speed, -age
    else:
        gradient[HEADING], gradient[CAMERA_YAW], gradient[KNOCK], gradient[GYRO] = 1.0, 1.0, 1.0, age
    return gradient


def _cleared(camera: Camera) -> Floats:
    gradient = camera["gradient"]
    for state in range(STATES):
        gradient[state] = 0.0
    return gradient


def _road_turn(mean: Floats, motion: Motion) -> float:
    """The rate at which the lane turns under the car, rad/s."""
    bend = motion.bend * (1 + mean[BEND_SCALE]) + mean[BEND_ERROR]
    return motion.speed * math.cos(mean[HEADING]) * bend / max(1 - bend * mean[OFFSET], 0.5)


def _across(mean: Floats, motion: Motion, heading: float) -> float:
    """The speed across the lane at this heading."""
    sideways = motion.lateral_speed + mean[SLIP] - mean[SOFTNESS] * motion.slipping
    sideways -= (mean[GYRO] - motion.known_bias) * motion.lever
    return motion.speed * math.sin(heading) + sideways * math.cos(heading)
