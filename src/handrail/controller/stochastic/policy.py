"""When to follow a plan. The driver is left alone for as long as an ordinary manoeuvre still keeps the risk."""

import math

import numpy as np

from handrail.config import Config
from handrail.controller.corridor import LEFT, SIDE_NAMES
from handrail.controller.hazards import object_name
from handrail.controller.stochastic import planner
from handrail.controller.stochastic.braking import ONCOMING
from handrail.controller.stochastic.keep_out import KeepOut, first_met
from handrail.controller.stochastic.planner import WARNING_URGENCY, Plan
from handrail.controller.stochastic.steering import LINE_MARGIN
from handrail.frame import Marking, Status
from handrail.models.centre_line import CentreLine
from handrail.models.road_frame import HERE
from handrail.models.single_track import MIN_SPEED, steer_per_curvature
from handrail.signals.arrays import STEP
from handrail.signals.request import Request
from handrail.signals.threat import Threat
from handrail.threat.course import sideways

DROWSY_SHARE = 0.25  # of the urgency that a driver who is surely drowsy is helped sooner by
IMMINENT = 1.0  # s; a set that is met later, and only by its tail, starts nothing
STEERING_HANDICAP = 1.3  # between two firm ways out, braking is the safer to be wrong about
COMMITTED = 0.6  # m into a set, beyond the margin, that a swerve under way may be before it is given up
BRAKING_RESERVE = 1.1
EASED = 0.8  # m/s2; braking ends when no more is needed
CALM_TIME = 0.3  # s without a conflict, after which the driver has the car back
PARALLEL = 0.15  # m/s across the road
STRAIGHT = 0.3  # m/s2 across the road
LINE_TIME = 0.6  # s to a solid line or an edge, from which it is planned for
LINE_URGENCY = 0.3
STANDSTILL = 0.2  # m/s
HOLD_TIME = 1.5  # s for which the car is held after a stop
HOLD_BRAKING = 3.0  # m/s2


class StochasticControl:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.reset()

    def reset(self) -> None:
        self._plan: Plan | None = None  # the one being followed
        self._target: int | None = None  # the id of the object that it is for
        self._reason = ""
        self._calm = self._stood = 0.0

    def step(self, threat: Threat) -> Request:
        scene = threat.scene
        if scene.car.speed < STANDSTILL:
            return self._at_rest(scene.dt)
        keep_out = KeepOut(self._config, threat) if len(threat.forecast.row) else None
        met = keep_out.on_course() if keep_out else np.zeros((0, 0), bool)
        self._calm = 0.0 if met.any() else self._calm + scene.dt
        if self._plan is not None and (plan := self._carry_on(threat, keep_out, met)):
            return self._follow(threat, plan)
        self.reset()
        warning = False
        if keep_out is not None and met.any():
            plan, urgency = self._avoid(threat, keep_out, met)
            if urgency >= 1.0:
                return self._follow(threat, plan)
            warning = urgency >= WARNING_URGENCY
        if plan := self._keep_road(threat):
            return self._follow(threat, plan)
        return Request(warning=warning, reason=self._reason if warning else "")

    def _avoid(self, threat: Threat, keep_out: KeepOut, met: np.ndarray) -> tuple[Plan, float]:
        """The best way out, and how urgent it is to take one."""
        index, step = first_met(met)
        likely = threat.measures.row >= 0
        if self._plan is None and not likely and step * STEP > IMMINENT:
            return Plan(), 0.0
        tracks, row = threat.scene.tracks, int(keep_out.rows[index])
        self._target, self._reason = int(tracks.id[row]), f"risk of collision with {object_name(tracks, row)}"
        plans = planner.ways_out(self._config, threat, keep_out, index)
        oncoming = tracks.speed_along[row] < ONCOMING
        if self._plan is not None and self._plan.swerve is None and not oncoming:
            plans = plans[:1]  # to swerve now would be to give up braking for a manoeuvre at the limit
        best = min(plans, key=lambda plan: plan.urgency * (STEERING_HANDICAP if plan.side else 1.0))
        if best.urgency == math.inf and oncoming:
            best = self._nearest_miss(plans)
        return best, min(plan.urgency for plan in plans) / (1 - DROWSY_SHARE * threat.own_drowsy)

    def _nearest_miss(self, plans: list[Plan]) -> Plan:
        """No plan keeps the risk. A swerve that gives up only the margin is taken; else all the braking there is."""
        swerves = [(plan.swerve.overstep, number) for number, plan in enumerate(plans) if plan.swerve]
        overstep, number = min(swerves, default=(math.inf, 0))
        return plans[number if overstep < self._config.stochastic.margin else 0]

    def _carry_on(self, threat: Threat, keep_out: KeepOut | None, met: np.ndarray) -> Plan | None:
        """The next step of the way out that was chosen, or of another if it has closed. None when it is over."""
        assert self._plan is not None
        config, scene, side = self._config, threat.scene, self._plan.side
        if self._plan.swerve is None or not scene.road.seen or scene.car.speed < 2 * MIN_SPEED:
            if keep_out is None or self._calm > CALM_TIME:
                return None
            plan = planner.stay(config, threat, keep_out)
            if plan.urgency == math.inf and met.any():
                return self._avoid(threat, keep_out, met)[0]
            # A stop is finished, or the car would creep up to the object again and again.
            plan.braking = max(plan.braking, EASED) if scene.car.speed < 2 * MIN_SPEED else plan.braking
            return plan if plan.braking >= EASED else None
        motion = sideways(config, scene)
        if self._calm > CALM_TIME and abs(motion.speed) < PARALLEL and abs(motion.acceleration) < STRAIGHT:
            return None
        found = np.flatnonzero(threat.occupancy.id == self._target)
        if keep_out is None or not side or not len(found):
            plan = planner.steer(config, threat, keep_out if side else None)
            plan.side = side
        else:
            plan = planner.pass_by(config, threat, keep_out, int(found[0]), side)
        if keep_out is not None and met.any() and (plan.urgency == math.inf or not side):
            other, urgency = self._avoid(threat, keep_out, met)
            nearly = plan.swerve is not None and plan.swerve.overstep < config.stochastic.margin + COMMITTED
            return other if urgency >= 1.0 and not (side and nearly) else plan
        return plan

    def _keep_road(self, threat: Threat) -> Plan | None:
        """The state constraint (5.4), as the solid lines and edges."""
        scene, side = threat.scene, threat.measures.line_side
        marking = scene.road.left if side == LEFT else scene.road.right
        if threat.measures.time_to_line_crossing > LINE_TIME or marking == Marking.DASHED:
            return None
        if marking == Marking.SOLID and threat.measures.row >= 0:  # the driver may be going round something
            return None
        plan = planner.steer(self._config, threat, None)
        near = side * scene.road.offset + 0.5 * self._config.vehicle.width > 0.5 * scene.road.width - LINE_MARGIN
        if plan.swerve is None or (plan.urgency < LINE_URGENCY and not near):
            return None
        self._reason = f"the {'road edge' if marking == Marking.EDGE else 'solid line'} on the {SIDE_NAMES[side]}"
        return plan

    def _follow(self, threat: Threat, plan: Plan) -> Request:
        self._plan, self._stood = plan, 0.0
        scene, swerve = threat.scene, plan.swerve
        request = Request(brake=BRAKING_RESERVE * plan.braking, warning=True, reason=self._reason)
        if swerve is None:
            if plan.side and not plan.braking:
                request.status, request.diagnostic = Status.DEGRADED, "the steering plan could not be solved"
            return request
        speed = scene.car.speed
        curvature = swerve.acceleration / speed**2 + float(scene.road.curvature[HERE])
        request.steer = curvature * steer_per_curvature(self._config.vehicle, speed) - scene.car.steer
        request.evasive = bool(plan.side)
        request.plan = np.column_stack(CentreLine(scene.road).to_car(swerve.station, swerve.offset)[:2])
        half_width = 0.5 * self._config.vehicle.width
        request.corridor = np.column_stack([swerve.station, swerve.right - half_width, swerve.left + half_width])
        return request

    def _at_rest(self, dt: float) -> Request:
        self._stood += dt
        if self._plan is None or not self._plan.braking or self._stood > HOLD_TIME:
            self.reset()
            return Request()
        return Request(brake=HOLD_BRAKING, warning=True, reason=self._reason)
