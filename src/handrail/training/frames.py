"""A trip from any stream of frames: a user's log, or the simulator."""

import math
from collections.abc import Iterable

import numpy as np

from handrail.behaviour.motion import PERIOD, SIGNALS, own_motion
from handrail.config import Config
from handrail.frame import Decision, Frame
from handrail.perception.stage import Perception
from handrail.training.trip import Trip

LONGEST_STEP = 0.35  # s between frames that is still interpolated over
BREAK = 5.0  # s of missing samples that stand for a jump in time


def trip_from(frames: Iterable[Frame], config: Config, driver: str, behaviour: int) -> Trip:
    """Our own car's signals, as perception gives them to the behaviour stage."""
    perception, idle, missing = Perception(config), Decision(), [math.nan] * len(SIGNALS)
    times, rows, crossings = [0.0], [[*missing, math.nan, math.nan]], []
    shifted = 0.0
    for frame in frames:
        scene = perception.step(frame, idle)
        road, shifted = scene.road, shifted + scene.road.shift
        if scene.dt > 0 or scene.restarted:
            times.append(times[-1] + (BREAK if scene.restarted and len(times) > 1 else scene.dt))
            lane = (road.offset + shifted, road.width) if road.seen else (math.nan, math.nan)
            rows.append([*(own_motion(scene) if scene.usable else missing), *lane])
        if road.shift:
            crossings.append((round(times[-1] / PERIOD), 1 if road.shift > 0 else -1))
    grid = np.arange(0.0, times[-1] + 1e-6, PERIOD)
    latest = np.searchsorted(times, grid + 1e-6) - 1
    table = np.where((grid - np.array(times)[latest] < LONGEST_STEP)[:, None], np.array(rows)[latest], np.nan)
    widths = table[np.isfinite(table[:, -1]), -1]
    width = float(np.median(widths)) if len(widths) else math.nan
    return Trip(driver, behaviour, table[:, :-2], table[:, -2], np.array(crossings, int).reshape(-1, 2), width)
