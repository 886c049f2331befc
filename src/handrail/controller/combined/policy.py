"""Joins the three watches, on road users, walls and bends, into one request."""

import math

import numpy as np

from handrail.config import Config
from handrail.controller.combined.avoidance import Avoidance
from handrail.controller.combined.bends import BendSpeed
from handrail.controller.combined.criterion import Criterion
from handrail.controller.combined.hands import BusyHands
from handrail.controller.combined.lane_keeping import LEAST_SPEED, LaneKeeping
from handrail.controller.combined.moment import SWERVE, Moment, Plan
from handrail.controller.combined.pilot import fly
from handrail.controller.combined.steering import Steering
from handrail.controller.combined.trigger import Alert
from handrail.controller.combined.walls import SIDE_NAMES
from handrail.controller.steering_limits import overlay_limits
from handrail.frame import Marking, Status
from handrail.models.believed import Believed
from handrail.models.scalar import clamp
from handrail.models.single_track import BRAKING
from handrail.signals.futures import X, Y
from handrail.signals.request import Request
from handrail.signals.threat import Threat
from handrail.threat.course import per_curvature
from handrail.threat.hands import Indicator
from handrail.threat.own import FAST, LEAST_GRIP, braking_in_bend, spare_braking

LINE_WARNING_TIME = 0.7  # s
LEAVING = 0.3  # m/s toward a wall
PROBING = 1.3  # of the grip, which a full stop asks for: both axles reach their limit, and a better road shows itself
SOLVE_FAILED = "the steering's solve failed"


class CombinedPolicy:
    def __init__(self, config: Config) -> None:
        self._config, self._believed = config, Believed(config)
        self._criterion = criterion = Criterion(config)
        self._avoidance, self._lane, self._bend = (
            Avoidance(criterion),
            LaneKeeping(config, criterion),
            BendSpeed(criterion),
        )
        self.reset()

    def reset(self) -> None:
        for watch in (self._avoidance, self._lane, self._bend):
            watch.reset()
        self._steering, self._indicator, self._alert = Steering(self._config), Indicator(), Alert()
        self._hands, self._steered, self._evasive = BusyHands(self._config), False, False

    def step(self, threat: Threat) -> Request:
        if (config := self._believed(threat.scene)) is not self._config:
            self._config = config
            self._steering.configure(config)
        scene, escape = threat.scene, self._avoidance.plan
        moment = Moment(config, threat, self._hands.step(scene))
        self._indicator.step(scene)
        self._criterion.begin_frame(scene)
        self._steering.response.step(scene, escape is not None and escape.target is not None)
        plan, request = self._choose(moment), Request()
        if plan.brake or plan.target is not None:
            self._carry_out(plan, moment.tight if self._avoidance.tight else moment, request)
        if plan.target is None:
            self._leave_the_wheel(moment, request)
        self._steered, self._evasive = request.steer != 0.0, request.evasive
        acting = self._action()
        request.reason = self._alert.step(acting or self._concern(threat), scene.dt, bool(acting))
        request.warning, (request.at_stake, request.threshold) = bool(request.reason), self._criterion.nearest
        return request

    def _choose(self, moment: Moment) -> Plan:
        """An escape has the wheel before a slide, and a slide before a wall. The hardest braking wins."""
        lane, bend = self._lane, self._bend
        self._avoidance.step(moment)
        bend.step(moment)
        plan = self._avoidance.plan or Plan()
        if plan.target is None and not bend.sliding:
            lane.step(moment)
            plan = lane.plan._replace(brake=max(plan.brake, lane.plan.brake))
        else:
            lane.reset()
            plan = plan if plan.target is not None else plan._replace(target=0.0)
        return plan._replace(brake=max(plan.brake, bend.brake))

    def _carry_out(self, plan: Plan, moment: Moment, request: Request) -> None:
        own, motion, wall = moment.own, moment.motion, self._lane.wall
        eased = plan.brake * braking_in_bend(own, own.speed, motion.bend / max(own.speed**2, 1.0)) / own.limit
        cornering = max(abs(motion.achieved + motion.bend), abs(motion.acceleration + motion.bend))
        if plan.target is not None and plan.effort.evasive:
            spare = max(spare_braking(own, own.speed, cornering), 0.0)
        else:
            spare = math.sqrt(max(own.grip**2 - cornering**2, (1.6 * LEAST_GRIP * own.grip) ** 2))
            # The brake must neither take the grip from the driver's steering, nor spin the car under it.
            asked = abs(moment.driver_steering + motion.bend)
            spare = min(spare, braking_in_bend(own, own.speed, asked / max(own.speed**2, 1.0)))
        request.brake = max(min(eased, spare), self._bend.brake)
        if plan.target is None and request.brake > 0.95 * own.limit:
            request.brake = min(PROBING * request.brake, moment.config.actuator.max_deceleration)
        path = moment.outcome(plan)[1]
        request.plan = np.column_stack([path[X], path[Y]])
        if plan.target is None:
            return
        escaping = self._avoidance.plan is not None and self._avoidance.plan.target is not None
        avoided = self._avoidance.row if escaping else -1
        across, request.corridor = fly(moment, plan, path, avoided, wall, self._criterion.preferred.accepted)
        if across is None:
            request.status, request.diagnostic = Status.DEGRADED, SOLVE_FAILED
            request.brake, request.evasive = own.limit if escaping else request.brake, self._evasive
            return
        request.steer = self._steering.overlay_for(moment.scene, across + motion.bend)
        if wall and not plan.effort.evasive:  # during a stop the gate would let more through
            most = overlay_limits(moment.config, own.speed, False)[0]
            most += abs(self._steering.response.pull) * per_curvature(moment.config, moment.scene.car)
            request.steer = clamp(request.steer, -most, most)
        if wall and wall.side * motion.speed > LEAVING and wall.side * request.steer > 0:
            request.steer = 0.0  # the driver is steering away harder than we would, and is not to be hindered
        request.evasive = plan.effort.evasive or self._bend.sliding or self._avoidance.plan is not None

    def _leave_the_wheel(self, moment: Moment, request: Request) -> None:
        steering, scene = self._steering, moment.scene
        ours = request.brake > scene.car.brake + BRAKING * bool(scene.car.brake)
        spared = moment.busy and scene.car.speed < FAST  # more quickly, a spin is worse than a stop that is cut short
        if (ours or steering.response.upset) and not spared and (counter_steer := steering.steadying(scene)):
            request.steer, request.evasive = counter_steer, True
        elif self._steered:
            # Under the limits of lane keeping, what is left of an evasion would linger and steer the car on.
            request.steer, request.evasive = steering.hand_back(scene), self._evasive

    def _action(self) -> str:
        avoidance, reasons = self._avoidance, []
        if plan := avoidance.plan:
            verb = "swerving round" if plan.effort is SWERVE else "steering clear of"
            reasons.append(f"{'braking for' if plan.target is None else verb} {avoidance.cause}")
        if self._lane.wall:
            reasons.append(f"steering away from {self._lane.wall.name}")
        if self._bend.brake:
            reasons.append(f"{'catching a slide in' if self._bend.sliding else 'slowing for'} a bend taken too fast")
        return "; ".join(reasons)

    def _concern(self, threat: Threat) -> str:
        if self._avoidance.warning:
            return f"on course to hit {self._avoidance.cause}"
        if self._lane.warning:
            return f"drifting toward {self._lane.warning.name}"
        if self._bend.warning:
            return "too fast for the bend ahead"
        measures, road = threat.measures, threat.scene.road
        near = 0 < measures.time_to_line_crossing < LINE_WARNING_TIME and threat.scene.car.speed > LEAST_SPEED
        dashed = (road.left if measures.line_side > 0 else road.right) == Marking.DASHED
        if near and dashed and not threat.driver.steering and not self._indicator.side:
            return f"drifting toward the dashed line on the {SIDE_NAMES[measures.line_side]}"
        return ""
