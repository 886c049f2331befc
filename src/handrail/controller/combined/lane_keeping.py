"""Keeping off a wall, from the last moment at which the limits of ISO 11270 suffice."""

import math

import numpy as np

from handrail.config import Config
from handrail.controller.combined.criterion import Criterion, Stakes
from handrail.controller.combined.moment import LANE_KEEPING, ROAD_KEEPING, Moment, Plan
from handrail.controller.combined.purpose import Purpose
from handrail.controller.combined.rehearsal import ahead_of_lag
from handrail.controller.combined.trigger import Trigger
from handrail.controller.combined.walls import Wall, find_wall
from handrail.models.road_frame import at_station
from handrail.signals.futures import OFFSET
from handrail.threat.assumptions import ASSUMED
from handrail.threat.contact import below
from handrail.threat.measures import steering_delay

LEAST_SPEED = 8.0  # m/s; more slowly, people cross lines to park and to turn
# In slow traffic, people who are working the wheel use the road to its very edge, on purpose.
SLOW_ALLOWANCE = ((15.0, 20.0), (0.5, 0.0))  # m/s, and m
WORKING = 0.2  # s within which such a wheel has moved
RETURN = 0.35  # m back from the wall
SETTLED_SPEED = 0.05  # m/s
SETTLED_OVERLAY = 0.2  # m/s2
WARNING_LEAD = 0.5  # s
SLIPPING = 0.7  # m further in that a missed bend is aimed, for each m/s2 of it, until the car has stopped going out
SOON = 1.5  # s
BEND = 0.5  # m/s2 of cornering


class LaneKeeping:
    """`wall` is the one being kept off, or None."""

    def __init__(self, config: Config, criterion: Criterion) -> None:
        self._criterion, self._purpose = criterion, Purpose(config)
        self.reset()

    def reset(self) -> None:
        self.wall: Wall | None = None
        self.warning: Wall | None = None
        self.plan = Plan()
        self._due, self._own_steering = Trigger(), 0.0

    def step(self, moment: Moment) -> None:
        scene, motion = moment.scene, moment.motion
        self._purpose.step(scene, self.wall)
        wall = self.wall
        given_way = wall and wall.yields and not getattr(self._wall_on(moment, wall.side), "yields", False)
        if (
            given_way
            or scene.road.shift
            or not scene.road.seen
            or scene.car.speed < LEAST_SPEED * (0.5 if self.wall else 1)
        ):
            self.reset()
            return
        offset, speed = ahead_of_lag(motion, steering_delay(moment.config, scene.car.speed))
        if self.wall is None:
            self._watch(moment, 1 if speed > 0 else -1)
        if self.wall is not None:
            self._keep_off(self.wall, moment, offset, speed)

    def _wall_on(self, moment: Moment, side: int) -> Wall | None:
        return find_wall(moment.config, moment.threat, side, self._purpose.allows(side))

    def _watch(self, moment: Moment, side: int) -> None:
        self.warning, due, scene, motion = None, False, moment.scene, moment.motion
        theirs = max(side * (motion.acceleration - motion.overlay), 0.0) * ASSUMED.wheel_hold
        outward, wall = side * motion.speed + theirs, None
        if side * motion.offset + SOON * outward > 0.5 * (scene.road.width - moment.config.vehicle.width):
            wall = self._wall_on(moment, side)
        if wall is not None:
            criterion, preferred, limit = self._criterion, self._criterion.preferred, wall.limit
            if self._purpose.still_for < WORKING:
                limit += float(np.interp(scene.car.speed, *SLOW_ALLOWANCE))
            # A car that is not moving toward a wall is left alone, however near.
            sigma = math.hypot(scene.road.offset_sigma, 0.5 * scene.road.drift_sigma)
            risk = below((side * motion.speed - 0.5 * SETTLED_SPEED) / max(scene.road.drift_sigma, 1e-3))
            risk *= below((side * motion.offset + SOON * outward - limit) / (2 * sigma + 1e-3))

            def stakes(wait: float) -> Stakes:
                lost = below((self._furthest(moment, side, wait) - limit) / (sigma + 1e-3))
                return Stakes(risk, min(lost, risk))

            if criterion.gain(stakes(preferred.wait + WARNING_LEAD), preferred.warning) > 0:
                due = criterion.decide(stakes(2 * preferred.wait), preferred.warning) > 0
                self.warning = wall if due or not moment.threat.driver.steering else None
        if self._due.step(due, scene.dt):
            self.wall, self._own_steering = wall, moment.driver_steering

    def _keep_off(self, wall: Wall, moment: Moment, offset: float, speed: float) -> None:
        side, motion, resting = wall.side, moment.motion, wall.limit - RETURN
        theirs = moment.driver_steering
        still = max(abs(speed), abs(motion.speed)) < SETTLED_SPEED and side * offset < resting + 0.1
        taken_over = side * (self._own_steering - theirs) > 1.5 * SETTLED_OVERLAY and side * theirs < SETTLED_OVERLAY
        if (still and abs(motion.overlay) < SETTLED_OVERLAY) or (taken_over and side * speed < 0):
            self.reset()
            return
        # A bend that the driver misses may need more than the limits of lane keeping, which the gate lifts for a time.
        pace, road = moment.scene.car.speed, moment.scene.road
        missed = not wall.yields and -side * pace**2 * at_station(road.curvature, pace * SOON) > BEND
        short = missed and self._furthest(moment, side, 0.0, 1.0) > max(wall.limit, side * offset) + 0.03
        straining = missed and side * theirs > 0.8 * moment.config.gate.lane_acceleration
        effort = ROAD_KEEPING if short or straining else self.plan.effort
        braking = straining or (self.plan.brake and side * theirs > 0.7 * moment.config.gate.lane_acceleration)
        brake = self._criterion.preferred.light_braking if braking else 0.0
        # Tyres that are softer than configured slip further in a bend than the estimate has it.
        slipping = SLIPPING * abs(motion.bend) * (effort is ROAD_KEEPING and side * speed > 0)
        self.plan = Plan(brake, side * (min(resting, side * offset) - slipping), effort, -side)

    def _furthest(self, moment: Moment, side: int, wait: float, unsteered: float = 0.0) -> float:
        """How far toward the wall the car gets if lane keeping begins after `wait` seconds."""
        authority = moment.authority(LANE_KEEPING)._replace(unsteered=unsteered)
        path = moment.steered(moment.motion.offset - side * RETURN, authority, 0.0, wait)[1]
        return float((side * path[OFFSET, : round(2 * SOON / moment.threat.ways.step)]).max())
