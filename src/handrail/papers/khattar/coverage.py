"""The sets against recorded traffic: how often they hold the true position, and in how much area."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from handrail.behaviour.stage import Behaviour
from handrail.config import Config
from handrail.config.load import with_overrides
from handrail.frame import Decision
from handrail.logs.commonroad import Drive, Recording, drives
from handrail.perception.stage import Perception
from handrail.reachability.stage import ReachableSets
from handrail.signals.arrays import STEP, STEPS
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.signals.threat import Paths
from handrail.threat.stage import ThreatAssessment

HORIZONS = np.array([1, 2, 3])  # s
SEATS = 2  # cars of each recording from which the others are watched: those that are in it longest
_STEPS = np.rint(HORIZONS / STEP).astype(int)
_ANY_COURSE = Paths(*np.zeros((7, 1, STEPS)))


def coverage(recordings: Iterable[Recording], config: Config, futures: bool = False) -> dict[str, Any]:
    """For each horizon: the share of true positions in their set, its mean area, and the Gaussian's area.

    Each road user counts once at each step. The sets come from perception and the behaviour stage, as on the road.
    With `futures` they are the boxes round the weighted futures, of those who are within our car's reach.
    """
    parts = []
    for recording in recordings:
        counted: set[tuple[int, int]] = set()
        for drive in sorted(drives(recording), key=len, reverse=True)[:SEATS]:
            parts += list(_predictions(drive, with_overrides(config, drive.settings()), counted, futures))
    inside, area, error = np.concatenate(parts, axis=1)
    result = {}
    for column, horizon in enumerate(HORIZONS):
        known = np.isfinite(error[:, column])
        share = float(inside[known, column].real.mean())
        result[str(horizon)] = {
            "samples": int(known.sum()),
            "coverage": share,
            "area": float(area[known, column].real.mean()),
            "gaussian_area": smallest_ellipse(error[known, column], share),
        }
    return result


def smallest_ellipse(error: np.ndarray, share: float) -> float:
    """The area that a Gaussian needs to hold `share` of these errors, at the aspect ratio that suits it best."""
    radii_squared = (error.real**2 / aspect + error.imag**2 * aspect for aspect in np.geomspace(0.5, 20, 60))
    return float(np.pi * min(np.quantile(one, share) for one in radii_squared))


def _predictions(drive: Drive, config: Config, counted: set[tuple[int, int]], futures: bool) -> Iterator[np.ndarray]:
    """For each frame, (3, objects, horizons): inside or not, the area, and a constant velocity's error."""
    perception, behaviour, sets = Perception(config), Behaviour(config), ReachableSets(config)
    threat, estimate = ThreatAssessment(config), BehaviourEstimate()
    for index, frame in enumerate(drive.frames()):
        scene, step = perception.step(frame, Decision()), drive.user.first_step + index
        tracks = scene.tracks
        rows = np.flatnonzero([(track, step) not in counted for track in tracks.label.tolist()])
        if futures:
            assessed = threat.step(scene, DriverEstimate(), estimate)
            kept = np.isin(assessed.forecast.row, rows)
            rows, boxes = assessed.forecast.row[kept], assessed.occupancy
        counted.update((track, step) for track in tracks.label[rows].tolist())
        if len(rows):
            if not futures:
                kept, boxes = np.ones(len(rows), bool), sets.step(scene, estimate, rows, _ANY_COURSE)
            x, y, yaw, along, across = (
                one[kept][:, _STEPS] for one in (boxes.x, boxes.y, boxes.yaw, boxes.half_along, boxes.half_across)
            )
            truth = np.array([drive.places(track, index, HORIZONS) for track in tracks.label[rows].tolist()])
            local = (truth - x - 1j * y) * np.exp(-1j * yaw)
            steady = (tracks.x + 1j * tracks.y)[rows, None] + (tracks.vx + 1j * tracks.vy)[rows, None] * HORIZONS
            inside = (np.abs(local.real) <= along) & (np.abs(local.imag) <= across)
            yield np.array([inside, 4 * along * across, (truth - steady) * np.exp(-1j * tracks.yaw[rows, None])])
        estimate = behaviour.step(scene)
