"""Whether, and when, a path of our car meets the forecast objects."""

import numpy as np

from handrail.config.car import VehicleConfig
from handrail.models.boxes import FAR, Boxes, clearance
from handrail.signals.arrays import STEP, Floats
from handrail.signals.scene import Scene
from handrail.signals.threat import Forecast, Paths
from handrail.threat.course import distances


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
    if not scene.road.seen:  # our own path says little about the road behind
        return behind & (tracks.vx[rows] > np.abs(tracks.vy[rows]))
    in_lane = np.abs(tracks.offset[rows]) < 0.5 * scene.road.width
    return behind & (in_track | in_lane)


def contact_times(vehicle: VehicleConfig, scene: Scene, forecast: Forecast, course: Paths) -> Floats:
    """Seconds until the course meets each object; infinite where it does not, or only within the doubt."""
    gap = gaps(vehicle, course, forecast_boxes(scene, forecast))
    gap[followers(vehicle, scene, forecast.row)] = FAR
    first = (gap < 0).argmax(axis=1)
    believed = gap.min(axis=1) + forecast.doubt[np.arange(len(first)), first + 1] < 0
    if not scene.road.seen and believed.any():
        believed &= _also_without_the_twitch(vehicle, scene, forecast, course)
    return np.where(believed, first * STEP, np.inf)


def _also_without_the_twitch(vehicle: VehicleConfig, scene: Scene, forecast: Forecast, course: Paths) -> np.ndarray:
    """Without a lane, a fresh turn of the wheel may be a bend or a twitch. Those who stand or go our way count only
    if they are also met when everyone keeps to the curvature of the last second or two.
    """
    tracks, rows, curvature = scene.tracks, forecast.row, scene.car.steady_curvature
    velocity, speed = tracks.vx[rows] + 1j * tracks.vy[rows], forecast.paths.speed
    turn = np.exp(1j * curvature * distances(speed))
    place = (tracks.x[rows] + 1j * tracks.y[rows])[:, None]
    place = place + np.exp(1j * np.angle(velocity))[:, None] * distances(speed * turn)
    facing = np.exp(1j * tracks.yaw[rows, None]) * turn
    others = Boxes(place, facing, 0.5 * tracks.length[rows, None], 0.5 * tracks.width[rows, None])
    yaw = curvature * distances(course.speed)
    ours = distances(course.speed * np.exp(1j * yaw))
    met = (gaps(vehicle, Paths(ours.real, ours.imag, yaw), others) + forecast.doubt[:, 1:] < 0).any(axis=1)
    return met | ((speed[:, 0] > 0) & (velocity.real < np.abs(velocity.imag)))
