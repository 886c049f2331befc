"""The camera's lane, our own motion and the traffic, as one road. What does not fit widens its error bar."""

import math

import numpy as np

from handrail.config import Config
from handrail.frame import Lane
from handrail.models.kernel import Written1, kernel
from handrail.models.road_frame import HERE
from handrail.models.single_track import sideslip_per_curvature
from handrail.perception.calibration.belief import CAMERA_YAW
from handrail.perception.calibration.calibrator import Calibrator
from handrail.perception.odometry import Odometry
from handrail.perception.road.own_path import OwnPath
from handrail.perception.road.pose import LanePose, Motion, Reading
from handrail.perception.road.preview import Preview
from handrail.perception.road.traffic_bend import TrafficBend
from handrail.perception.road.view import View, view_of
from handrail.signals.scene import STATIONS, Car, Road, Tracks

OFFSET_JUMP = 0.4  # m off the prediction: a fault of the camera, unless it is a whole lane
HEADING_JUMP = 0.05  # rad
JUMP_PATIENCE = 0.7  # s; a lane that stays where it jumped to is the true one
JUMP_MEMORY = 0.3  # s over which the doubt then fades
DROPOUT = 0.5  # s without a lane, after which the next is not compared with the last
UNSURE_CAMERA = 0.3  # m of error in a lane that has no confidence at all
UNSEEN_BEND = 0.3  # m/s2 by which the cornering may change where the road is not seen
LEAST_SPEED = 15.0  # m/s; slower roads are taken to bend no more than those for this speed


class RoadEstimator:
    """`extra_slip` is the sideways speed that the lane shows beyond the tyre model's, m/s."""

    def __init__(self, config: Config, calibrator: Calibrator) -> None:
        self._config, self._calibrator, self._pose = config, calibrator, LanePose(calibrator.belief)
        self.reset()

    def reset(self) -> None:
        self._own, self._traffic = OwnPath(self._config.vehicle), TrafficBend()
        self._view: View | None = None  # the last that was believed
        self._preview: Preview | None = None
        self._measured = -math.inf  # s at which the latest view was taken
        self._unseen = self._doubted = self._jump = self.extra_slip = 0.0
        self._pose.restart()

    def own_path(self, car: Car) -> Road:
        return self._own.road(car)

    def step(
        self,
        lane: Lane | None,
        car: Car,
        modelled: tuple[float, float],
        odometry: Odometry,
        tracks: Tracks,
        now: float,
        dt: float,
        faults: list[str],
    ) -> Road:
        """`modelled` is the tyre model's lateral speed, and its part from slip. `tracks` are the last frame's."""
        self._own.step(car, dt)
        view = view_of(lane, now, self._config.perception.max_age, car.speed, faults)
        shift = self._follow(view, car, modelled, odometry, now, dt, faults)
        unseen_bend = UNSEEN_BEND / max(car.speed, LEAST_SPEED) ** 2
        if view is None or self._view is None or self._preview is None or self._calibrator.is_faulty(CAMERA_YAW):
            road, self.extra_slip = self._own.road(car), 0.0
            self._traffic.step(tracks, 0.0, math.hypot(self._own.sigma, 0.5 * unseen_bend), dt)
            road.curvature = road.curvature + self._traffic.curvature * (STATIONS > 0)
            road.sigma = 0.5 * self._traffic.sigma * STATIONS**2
            return road
        pose, preview, traffic = self._pose.estimate(car.speed, modelled[1]), self._preview, self._traffic
        traffic.step(tracks, preview.reach, unseen_bend, dt)
        offset_sigma = math.hypot(pose.offset_sigma, self._jump, UNSURE_CAMERA * (1 - view.confidence))
        curvature, self.extra_slip = preview.curvature.copy(), pose.extra_slip
        sigma = np.zeros(len(STATIONS)) if preview.disputed is None else preview.disputed.copy()
        sigmas = offset_sigma, pose.heading_sigma, preview.sigma, traffic.sigma
        _extend(curvature, sigma, preview.reach, traffic.curvature, *sigmas)
        seen = self._view.road
        sides = seen.width, seen.left, seen.right, seen.room_left, seen.room_right
        return Road(True, pose.offset, pose.heading, *sides, shift, curvature, sigma, offset_sigma, pose.drift_sigma)

    def _follow(
        self,
        view: View | None,
        car: Car,
        modelled: tuple[float, float],
        odometry: Odometry,
        now: float,
        dt: float,
        faults: list[str],
    ) -> float:
        """Returns how far the centre line has jumped to the left, where a line was crossed."""
        self._unseen = 0.0 if view else self._unseen + dt
        self._jump *= math.exp(-dt / JUMP_MEMORY)
        if self._unseen > DROPOUT:
            self._view = self._preview = None
        if self._preview:
            self._preview.move(car.speed * dt)
        elif view:
            self._preview = Preview(view)
        else:
            return 0.0
        bias, pose, curvature = car.yaw_rate_bias, self._pose, self._preview.curvature
        behind, here, ahead = curvature[HERE - 1 : HERE + 2].tolist()
        gyro = (odometry.latest.angle / dt if dt else car.yaw_rate) + bias
        lever = sideslip_per_curvature(self._config.vehicle, car.speed) * bool(modelled[1])
        motion = Motion(dt, car.speed, *modelled, gyro, car.acceleration, here, ahead - behind, bias, lever)
        if self._view:
            pose.predict(motion)
        if view is None or (self._view and abs(now - view.age - self._measured) < 1e-4):
            return 0.0
        interval, self._measured = min(abs(now - view.age - self._measured), DROPOUT), now - view.age
        turned = odometry.since(view.age).angle + bias * view.age
        reading = Reading(view.road.offset, view.road.heading, view.age, view.confidence, turned)
        if self._view is None:
            pose.begin(reading, motion)
            self._view, self._doubted = view, 0.0
            return 0.0

        moved, twisted = pose.residuals(reading, motion)
        lane_step = 0.5 * (view.road.width + self._view.road.width)
        shift = -math.copysign(lane_step, moved) if abs(moved) > 0.5 * lane_step else 0.0
        widened = 0.5 * abs(view.road.width - self._view.road.width)  # one line has moved, and the centre with it
        self._preview.take(view, car, interval, bool(shift))
        if abs(moved + shift) > OFFSET_JUMP * (2 if shift else 1) or abs(twisted) > HEADING_JUMP:
            self._doubted += interval
            self._jump = max(min(abs(moved + shift), abs(moved)) + widened, 0.5 * abs(car.speed * twisted))
            if self._doubted <= JUMP_PATIENCE:
                faults.append("the lane jumped")
                return 0.0
            pose.begin(reading, motion)
        else:
            if shift:
                pose.shift(-moved)
            pose.correct(reading, motion, interval, calm=self._preview.disputed is None)
        if self._preview.disputed is not None:
            faults.append("the lane's preview jumped")
        self._view, self._doubted = view, 0.0
        return -moved if shift else 0.0


@kernel
def _extend(
    curvature: Written1,
    sigma: Written1,
    reach: float,
    traffic_bend: float,
    of_offset: float,
    of_heading: float,
    of_preview: float,
    of_traffic: float,
) -> None:
    """Adds the traffic's bend beyond the preview's reach, and each standard deviation's part to the error bar."""
    for index in range(len(STATIONS)):
        station = STATIONS[index]
        beyond = max(station - reach, 0.0)
        bends = (of_preview * station**2) ** 2 + (of_traffic * beyond**2) ** 2
        sigma[index] = math.sqrt(sigma[index] ** 2 + of_offset**2 + (of_heading * station) ** 2 + 0.25 * bends)
        if beyond > 0:
            curvature[index] += traffic_bend
