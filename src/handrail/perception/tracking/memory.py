"""What is kept of each report and of each track, as rows of two structured arrays.

A vector in the car's plane is either a pair along x and y, or one complex number, so that a rotation is one product.
"""

from typing import Annotated, Any, TypeAlias

import numpy as np

from handrail.frame import Kind
from handrail.models.kernel import Array
from handrail.signals.scene import KINDS

# The filter's state along one axis. The sensor reports the first two, each plus an error that lasts, plus white noise.
POSITION, VELOCITY, ACCELERATION, POSITION_ERROR, VELOCITY_ERROR = range(5)
STATES = 5
AXES = PARTS = (0, 1)  # x and y; and the states that are reported
NONE = -1  # for a row
ON_FOUR_WHEELS = np.array([kind in (Kind.CAR, Kind.TRUCK) for kind in KINDS])

_BOX = [
    ("label", np.int64),  # the sensor's id
    ("kind", np.int64),
    ("length", float),  # m
    ("width", float),
    ("facing", complex),
    ("confidence", float),  # the sensor's own; NaN where it gives none
    ("variance", float, (2, 2)),  # the sensor's own, by axis and then position and velocity; 0 where it gives none
]
REPORT = np.dtype(
    [
        *_BOX,
        ("values", float, (2, 2)),  # by axis and then position and velocity
        ("acceleration", float),  # m/s2 along `facing`; NaN where the sensor gives none
        ("age", float),  # s
        ("claimed", bool),  # by a track
        ("parent", np.int64),  # if not, the row of a track whose box it was split from or merged of, or `NONE`
    ],
    align=True,
)
TRACK = np.dtype(
    [
        *_BOX,
        ("id", np.int64),  # ours, for as long as the track lives
        ("report", np.int64),  # the row of this frame's, or `NONE`
        ("alive", bool),
        ("mean", float, (2, 5)),  # by axis and then state
        ("covariance", float, (2, 5, 5)),
        ("shared", float, STATES),  # room for the covariance of each state with one measurement
        ("surprise", float, 2),  # the velocity's recent innovations, summed, in standard deviations
        # This frame's noise, as variances by axis and then position and velocity.
        ("white", float, (2, 2)),
        ("lasting", float, (2, 2)),
        ("proven", float, 2),  # (m/s)²: the part of the lasting velocity error that the positions prove
        # What the noise is learned from, by axis and then position and velocity.
        ("residual", float, (2, 2)),  # the latest report less the state
        ("change", float, (2, 2)),  # how far that moved from the report before, in standard deviations
        ("scatter", float, (2, 2)),  # the variance of that change
        ("samples", float),
        ("range", float),  # m
        ("drift", float, 2),  # m/s: the steady part of the position's change, which is no noise
        ("slip", float, 2),  # m/s by which the positions move faster than the reported velocity
        ("apparent", complex),  # m that the latest report moved over the ground, by the positions alone
        ("sound_for", float),  # s since the report before; 0 in a frame without a sound report
        ("interval", float),  # the same, and 0 too if the report does not fit
        # Reports that are not believed yet.
        ("position_refused", float),  # s
        ("box_refused", float),
        ("velocity_refused", float),
        ("claimed", complex),  # m that the disputed velocity would have added since then
        ("shown", complex),  # m that the positions did add
        ("evidence", float),  # the log-odds that it exists
        ("from_cover", bool),  # it first showed at the edge of something nearer
        ("popped_up", bool),  # it first showed at our bumper, at speed
        ("first_seen", float),  # s, when measured
        ("measured", float),  # s, the same for the latest report
        ("reported", float),  # s, the time of the latest frame that had one
        ("moved_across", float),  # m
    ],
    align=True,
)
Report: TypeAlias = Any  # one row
Track: TypeAlias = Any
Reports = Annotated[np.ndarray, Array(1, REPORT, written=True)]
Memory = Annotated[np.ndarray, Array(1, TRACK, written=True)]


def state(track: Track, which: int) -> complex:
    return complex(track["mean"][0, which], track["mean"][1, which])


def set_state(track: Track, which: int, vector: complex) -> None:
    track["mean"][0, which], track["mean"][1, which] = vector.real, vector.imag


def reported(report: Report, part: int) -> complex:
    return complex(report["values"][0, part], report["values"][1, part])


def along(vector: complex, axis: int) -> float:
    return vector.imag if axis else vector.real


def in_axes_of(facing: complex, vector: complex) -> complex:
    return vector * facing.conjugate()


def take_description(track: Track, report: Report) -> None:
    """What the sensor says of the object, apart from its box and its motion."""
    track["label"], track["kind"], track["confidence"] = report["label"], report["kind"], report["confidence"]
    for axis in AXES:
        for part in PARTS:
            track["variance"][axis, part] = report["variance"][axis, part]


def take_box(track: Track, report: Report, facing: complex) -> None:
    track["facing"], track["length"], track["width"] = facing, report["length"], report["width"]
