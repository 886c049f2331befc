"""One labelled drive, whatever it came from."""

from dataclasses import dataclass, replace

import numpy as np

from handrail.behaviour.motion import DEVIATION, LATERAL_SPEED, MIRROR, PERIOD, SIGNALS, SPEED, TURN_RATE, TURN_SPEED
from handrail.models.smoothing import smoothed
from handrail.signals.arrays import Floats, Ints
from handrail.signals.behaviour import INTENTIONS

STRAIGHT, CHANGE_LEFT, CHANGE_RIGHT, TURN_LEFT, TURN_RIGHT = range(len(INTENTIONS))
MIRRORED_INTENTION = np.array([STRAIGHT, CHANGE_RIGHT, CHANGE_LEFT, TURN_RIGHT, TURN_LEFT])

CHANGE_BEFORE, CHANGE_AFTER = 2.0, 1.5  # s round the centre's crossing of a line that count as the lane change
TURNING = 0.12  # rad/s
TURN_ANGLE = np.radians(45.0)  # a turn is `TURNING` without a break through at least this

# 1σ of each signal as a tracker reports it of another car, and how long such an error lasts.
TRACKER_NOISE = np.array([0.3, 0.3, 0.07, 0.1, 0.1, 0.0])
NOISE_TIME = 0.15  # s
SWAY = {DEVIATION: (0.4, 3.0), LATERAL_SPEED: (0.2, 0.3), TURN_RATE: (0.07, 0.3)}  # 1σ, and seconds


@dataclass(frozen=True)
class Trip:
    driver: str
    behaviour: int  # into BEHAVIOURS
    motion: Floats  # (samples, signals)
    lateral: Floats  # m to the left, continuous across lane changes
    crossings: Ints  # (n, 2): the sample at which the centre crosses a line, and +1 for left or -1 for right
    lane_width: float  # m

    @property
    def intention(self) -> Ints:
        """Labels derived from the motion: lane changes from the crossings, turns from the course."""
        labels = np.full(len(self.motion), STRAIGHT)
        for sample, side in self.crossings:
            start, end = sample - round(CHANGE_BEFORE / PERIOD), sample + round(CHANGE_AFTER / PERIOD)
            labels[max(start, 0) : end] = CHANGE_LEFT if side > 0 else CHANGE_RIGHT
        for side, label in ((1, TURN_LEFT), (-1, TURN_RIGHT)):
            rate = side * self.motion[:, TURN_RATE]
            for start, end in runs(rate > TURNING):
                if rate[start:end].sum() * PERIOD > TURN_ANGLE:
                    labels[start:end] = label
        return labels

    def mirrored(self) -> "Trip":
        return replace(
            self, motion=self.motion * MIRROR, lateral=-self.lateral, crossings=self.crossings * np.array([1, -1])
        )


def windows(motion: Floats, length: int) -> Floats:
    """For each sample, the last `length` up to it: (samples, length, signals), NaN before the start."""
    padded = np.pad(motion, ((length - 1, 0), (0, 0)), constant_values=np.nan)
    return np.lib.stride_tricks.sliding_window_view(padded, length, axis=0).transpose(0, 2, 1)


def runs(mask: np.ndarray) -> Ints:
    """Start and end of each unbroken run of true values."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def in_dense_traffic(trip: Trip, random: np.random.Generator) -> Trip:
    """As seen in a lane whose centre is only guessed, with boxes that sway: neither is a sign of any intention."""
    motion = trip.motion.copy()
    for signal, (size, seconds) in SWAY.items():
        noise = smoothed(random.normal(size=len(motion)), seconds / PERIOD)
        motion[:, signal] += noise * size / (noise.std() + 1e-9)
    motion[:, DEVIATION] -= np.rint(motion[:, DEVIATION] / trip.lane_width) * trip.lane_width
    return replace(trip, motion=motion)


def with_tracker_noise(motion: Floats, scale: float, random: np.random.Generator) -> Floats:
    """One trip's signals as another car's tracker would report them, at `scale` times `TRACKER_NOISE`."""
    noise = np.column_stack([smoothed(random.normal(size=len(motion)), NOISE_TIME / PERIOD) for _ in SIGNALS])
    noise *= scale * TRACKER_NOISE / (noise.std(axis=0) + 1e-9)
    noise[:, TURN_RATE] = noise[:, 1] / np.fmax(motion[:, SPEED], TURN_SPEED)
    return motion + noise
