"""Joins the three watches, on road users, walls and bends, into one request."""

import math

import numpy as np

from handrail.config import Config
from handrail.controller.combined.avoidance import Avoidance
from handrail.controller.combined.bends import BendSpeed
from handrail.controller.combined.escapes import Escapes, Plan, drivable
from handrail.controller.combined.lane_keeping import MIN_SPEED, LaneKeeping
from handrail.controller.combined.steering import Steering
from handrail.controller.combined.walls import SIDE_NAMES
from handrail.frame import Marking, TurnSignal
from handrail.signals.arrays import Floats
from handrail.signals.request import Request
from handrail.signals.scene import Road
from handrail.signals.threat import Threat
from handrail.threat.course import Sideways, sideways

WAIT = 0.08  # s: an escape that will not outlast two more frames is due
DROWSY_WAIT = 0.3  # s more for a driver who is certainly drowsy
LINE_WARNING_TIME = 0.7  # s
SIGNAL_MEMORY = 4.0  # s for which a tapped indicator still tells the driver's intention
LANE_CHANGE_SPEED = 0.35  # m/s across the lane


class CombinedPolicy:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._avoidance, self._lane, self._bend = Avoidance(config), LaneKeeping(config), BendSpeed(config)
        self.reset()

    def reset(self) -> None:
        for watch in (self._avoidance, self._lane, self._bend):
            watch.reset()
        self._steering = Steering(self._config)
        self._signalled, self._since_signal = 0, math.inf
        self._steered = False

    def step(self, threat: Threat) -> Request:
        scene, avoidance, lane, bend = threat.scene, self._avoidance, self._lane, self._bend
        motion = sideways(self._config, scene)
        escapes = Escapes(self._config, threat, motion)
        wait = WAIT + DROWSY_WAIT * max(2 * threat.own_drowsy - 1, 0.0)
        self._steering.observe(scene)
        avoidance.step(threat, escapes, motion, wait, self._heading_for(threat, motion))
        bend.step(scene)
        plan = avoidance.plan or Plan()
        if plan.target is None:
            lane.step(threat, motion, wait)
            if lane.wall:
                plan = plan._replace(target=lane.target, effort=lane.effort)
        else:
            lane.reset()
        plan = plan._replace(brake=max(plan.brake, bend.brake))

        request = Request(brake=plan.brake, reason=self._reason() or self._dashed_line(threat))
        request.warning = bool(request.reason)
        if plan.target is not None:
            request.steer = self._steering.overlay_to(scene, motion, plan.target, plan.effort)
            request.evasive = not lane.wall
        elif self._steered:
            request.steer = self._steering.hand_back(scene)
        self._steered = request.steer != 0.0
        if plan.brake or plan.target is not None:
            path = escapes.path(plan)
            request.plan = np.column_stack([path.x[0], path.y[0]])
            request.corridor = _corridor(scene.road, plan, path.station[0])
        return request

    def _heading_for(self, threat: Threat, motion: Sideways) -> int:
        """The side to which the driver has signalled or begun to steer: +1 left, -1 right, 0 neither."""
        scene = threat.scene
        self._since_signal = math.inf if scene.road.shift else self._since_signal + scene.dt
        if scene.car.turn_signal != TurnSignal.NONE:
            self._signalled, self._since_signal = 1 if scene.car.turn_signal == TurnSignal.LEFT else -1, 0.0
        if self._since_signal < SIGNAL_MEMORY:
            return self._signalled
        moving = motion.speed + 0.5 * motion.acceleration
        if threat.driver.steering and abs(moving) > LANE_CHANGE_SPEED and moving * motion.acceleration > 0:
            return 1 if moving > 0 else -1
        return 0

    def _dashed_line(self, threat: Threat) -> str:
        """A warning for a driver who is about to cross one without steering or signalling."""
        measures, road = threat.measures, threat.scene.road
        near = 0 < measures.time_to_line_crossing < LINE_WARNING_TIME and threat.scene.car.speed > MIN_SPEED
        if not near or threat.driver.steering or self._since_signal < SIGNAL_MEMORY:
            return ""
        dashed = (road.left if measures.line_side > 0 else road.right) == Marking.DASHED
        return f"drifting toward the dashed line on the {SIDE_NAMES[measures.line_side]}" if dashed else ""

    def _reason(self) -> str:
        avoidance, lane, reasons = self._avoidance, self._lane, []
        if plan := avoidance.plan:
            verb = "braking for" if plan.target is None else "swerving round" if plan.swerve else "steering clear of"
            reasons.append(f"{verb} {avoidance.cause}")
        if lane.wall:
            reasons.append(f"steering away from {lane.wall.name}")
        if self._bend.brake:
            reasons.append("slowing for a bend that is too tight for this speed")
        if reasons:
            return "; ".join(reasons)
        if avoidance.warning:
            return f"on course to hit {avoidance.cause}"
        if lane.warning:
            return f"drifting toward {lane.warning.name}"
        return "too fast for the bend ahead" if self._bend.warning else ""


def _corridor(road: Road, plan: Plan, station: Floats) -> Floats:
    """For display: the lane, and the room on the side of a swerve."""
    corridor = np.empty((len(station) if road.seen else 0, 3))
    corridor[:, 0] = station[: len(corridor)]
    for column, side in ((1, -1), (2, 1)):
        leaves = side * (plan.target or 0.0) > 0.5 * road.width
        corridor[:, column] = side * (drivable(road, side) if leaves else 0.5 * road.width)
    return corridor
