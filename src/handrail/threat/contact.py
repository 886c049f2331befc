"""Whether, and when, a path of our car meets the forecast objects."""

import numpy as np

from handrail.config.car import VehicleConfig
from handrail.models.boxes import FAR, Boxes, clearance
from handrail.signals.arrays import STEP, Floats
from handrail.signals.scene import Scene
from handrail.signals.threat import Forecast, Paths


def forecast_boxes(scene: Scene, forecast: Forecast) -> Boxes:
    tracks, rows, paths = scene.tracks, forecast.row, forecast.paths
    return Boxes(
        paths.x + 1j * paths.y, np.exp(1j * paths.yaw), 0.5 * tracks.length[rows, None], 0.5 * tracks.width[rows, None]
    )


def gaps(vehicle: VehicleConfig, path: Paths, others: Boxes) -> Floats:
    """Metres between our car on the first of `path` and each of the others, for each interval of `TIMES`."""
    facing = np.exp(1j * path.yaw[0])
    centre = path.x[0] + 1j * path.y[0] + 0.5 * (vehicle.cg_to_front_bumper - vehicle.cg_to_rear_bumper) * facing
    return clearance(centre, facing, 0.5 * vehicle.length, 0.5 * vehicle.width, others)


def followers(vehicle: VehicleConfig, scene: Scene, rows: np.ndarray) -> np.ndarray:
    """Those behind us in our own track. Keeping the distance is their job: no brake or wheel of ours helps."""
    tracks = scene.tracks
    behind = tracks.x[rows] + 0.25 * tracks.length[rows] < -vehicle.cg_to_rear_bumper
    abreast = 0.5 * (vehicle.width + tracks.width[rows])
    in_track = np.abs(tracks.offset[rows] - scene.road.offset) < abreast
    in_lane = np.abs(tracks.offset[rows]) < 0.5 * scene.road.width
    return behind & (in_track | in_lane)


def contact_times(vehicle: VehicleConfig, scene: Scene, forecast: Forecast, course: Paths) -> Floats:
    """Seconds until the course meets each object; infinite where it does not, or only within the doubt."""
    gap = gaps(vehicle, course, forecast_boxes(scene, forecast))
    gap[followers(vehicle, scene, forecast.row)] = FAR
    believed = (gap + forecast.doubt[:, 1:] < 0).any(axis=1)
    return np.where(believed, (gap < 0).argmax(axis=1) * STEP, np.inf)
