"""From a threat to Gray's problem, and from its solution to a request."""

import numpy as np

from handrail.config import Config
from handrail.controller.corridor import LEFT, RIGHT, Corridor, CorridorBuilder
from handrail.controller.emergency_brake import EmergencyBrake
from handrail.controller.minimal import model
from handrail.controller.minimal.model import BRAKE, BUMPERS, INPUTS, OUTPUTS, OVERLAY, SAMPLE_TIME, SLIPS
from handrail.controller.minimal.problem import Problem
from handrail.controller.minimal.real_time import RealTimeSolver
from handrail.controller.steering_limits import delivered_share, overlay_limits
from handrail.frame import Status
from handrail.models.centre_line import CentreLine
from handrail.models.single_track import GRAVITY, spare_grip
from handrail.models.steering_law import heading_preview
from handrail.signals.arrays import STEP, Floats
from handrail.signals.request import Request
from handrail.signals.scene import STATIONS
from handrail.signals.threat import Threat

RESIDUAL_TIME = 1.0  # s in which the driver's departure from the steering law is expected to fade
MAX_BRAKE_SHARE = 0.6  # of the grip: with more, the model's front tyres have none left for the bend
BEND_SHARE = 0.2  # of the grip that a bend must take before braking can help with it
BEND_BRAKE_SHARE = 0.25  # of the grip: harder braking in a bend unloads the rear tyres, which the model does not know
STABLE_SHARE = 0.75  # of the grip, for braking and cornering together, likewise
MIN_OVERLAY = 1e-5  # rad; less than this is the solver's tolerance
MIN_BRAKE = 0.05  # m/s2; less than this would only light the brake lamps


class MinimalIntervention:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._corridors = CorridorBuilder(config, swerve=False)  # a lane change does not fit into the horizon
        self._emergency = EmergencyBrake(config)
        self.solver = RealTimeSolver(config)
        self._times = SAMPLE_TIME * np.arange(config.minimal.steps + 1, dtype=np.float64)
        self._residual_left = np.exp(-self._times[:-1] / RESIDUAL_TIME)
        self._no_inputs = np.zeros((config.minimal.steps, INPUTS))
        self.reset()

    def reset(self) -> None:
        self._corridors.reset()
        self._emergency.reset()
        self._plan: Floats | None = None
        self._clears = True  # the last plan, if there was one, kept off the objects
        self._at_wheels = 0.0  # rad of overlay that the steering actuator has delivered

    def step(self, threat: Threat) -> Request:
        scene = threat.scene
        self._at_wheels += (scene.applied.steer - self._at_wheels) * delivered_share(self._config, scene.dt)
        corridor = self._corridors.step(threat)
        can_steer = scene.road.seen and scene.car.speed >= self._config.corridor.min_speed
        request = self._emergency.step(threat, steering_round=can_steer and self._clears and corridor.passes(threat))
        last_plan, self._plan, self._clears = self._plan, None, True
        if not can_steer:
            return request
        problem = self._problem(threat, corridor, request.brake)
        outputs = self.solver.predict(problem, self._no_inputs)[1]
        excess = np.maximum(outputs - problem.output_upper, problem.output_lower - outputs)
        if excess.max() <= 0.0:  # the driver copes, so the least cost is zero
            return request

        step, output = divmod(int(excess.argmax()), OUTPUTS)
        side = LEFT if outputs[step, output] > problem.output_upper[step, output] else RIGHT
        cause = corridor.cause(side, round(self._times[step + 1] / STEP))
        skidding = output >= SLIPS.start
        request.evasive = not skidding and not cause.is_line
        self._limit_inputs(problem, threat, request.evasive, skidding, braking=request.brake > 0.0)
        self._plan = self.solver.solve(problem, self._shifted(last_plan, scene.dt))
        self._clears = self._plan is not None and self.solver.slack <= self._config.corridor.object_margin
        if self._plan is None:
            request.status, request.diagnostic = Status.DEGRADED, "the minimal-intervention MPC found no solution"
            return request

        overlay, brake = float(self._plan[0, OVERLAY]), GRAVITY * float(self._plan[0, BRAKE])
        request.steer = overlay if abs(overlay) > MIN_OVERLAY else 0.0
        if brake > MIN_BRAKE:
            request.brake = max(request.brake, scene.car.brake + brake)
        if request.steer or request.brake:
            request.reason = request.reason or ("too much tyre slip" if skidding else f"heading for {cause.name}")
            request.plan, request.corridor = self._path(threat, problem, self._plan), corridor.outline()
        return request

    def _problem(self, threat: Threat, corridor: Corridor, emergency_brake: float) -> Problem:
        """All but the limits on the inputs, which an idle frame does not need."""
        config, driver, car, road = self._config, threat.driver, threat.scene.car, threat.scene.road
        stations = car.speed * self._times[:-1]
        disturbances = np.empty((len(stations), model.DISTURBANCES))
        disturbances[:, 0] = np.interp(stations + 0.5 * SAMPLE_TIME * car.speed, STATIONS, road.curvature)
        if driver.steering:
            gains = (driver.offset_gain, driver.heading_gain)
            law = driver.heading_gain * heading_preview(road, stations, car.speed * driver.preview_time) + driver.bias
            residual = car.steer - gains[0] * road.offset - gains[1] * road.heading - law[0]
            disturbances[:, 1] = law + residual * self._residual_left
        else:
            gains, disturbances[:, 1] = (0.0, 0.0), car.steer

        right, left = corridor.bounds(self._times[1:], config.vehicle, threat.scene)
        lower, upper = np.empty((2, len(stations), OUTPUTS))
        lower[:, BUMPERS] = right[:, None] + 0.5 * config.vehicle.width
        upper[:, BUMPERS] = left[:, None] - 0.5 * config.vehicle.width
        lower[:, SLIPS], upper[:, SLIPS] = -config.safe_set.max_slip, config.safe_set.max_slip
        # The model has no load transfer, and would take a straight, hard stop for a loss of all steering.
        deceleration = min(max(car.brake, emergency_brake), MAX_BRAKE_SHARE * config.road.friction * GRAVITY)
        return Problem(
            state=np.array([car.speed, car.lateral_speed, car.yaw_rate, road.heading, road.offset, self._at_wheels]),
            disturbances=disturbances,
            parameters=np.array([config.road.friction, *gains, deceleration, delivered_share(config, SAMPLE_TIME)]),
            output_lower=lower,
            output_upper=upper,
            input_lower=self._no_inputs,
            input_upper=self._no_inputs,
            max_change=self._no_inputs[0],
        )

    def _limit_inputs(self, problem: Problem, threat: Threat, evasive: bool, skidding: bool, braking: bool) -> None:
        """(13f), (13g) and (13i), from the gate's limits and its last command."""
        config, scene = self._config, threat.scene
        speed, grip = scene.car.speed, config.road.friction * GRAVITY
        max_overlay, max_rate = overlay_limits(config, speed, evasive)
        in_bend = np.abs(problem.disturbances[:, 0]).max() * speed**2 > BEND_SHARE * grip
        unused = spare_grip(STABLE_SHARE * grip, speed * scene.car.yaw_rate)
        spare = min(BEND_BRAKE_SHARE * grip, unused, config.actuator.max_deceleration) - scene.car.brake
        max_brake = max(spare, 0.0) / GRAVITY if (in_bend or skidding) and not braking else 0.0
        problem.max_change = SAMPLE_TIME * np.array([max_rate, config.actuator.brake_jerk / GRAVITY])
        lower, upper = np.array([-max_overlay, 0.0]), np.array([max_overlay, max_brake])
        last = np.array([scene.applied.steer, (scene.applied.brake - scene.car.brake) / GRAVITY])
        last = np.minimum(np.maximum(last, lower), upper)
        first_change = problem.max_change * max(scene.dt / SAMPLE_TIME, 1.0)
        problem.input_lower, problem.input_upper = self._no_inputs + lower, self._no_inputs + upper
        problem.input_lower[0] = np.maximum(lower, last - first_change)
        problem.input_upper[0] = np.minimum(upper, last + first_change)

    def _shifted(self, plan: Floats | None, elapsed: float) -> Floats:
        if plan is None:
            return self._no_inputs
        return plan[np.minimum(np.arange(len(plan)) + round(elapsed / SAMPLE_TIME), len(plan) - 1)]

    def _path(self, threat: Threat, problem: Problem, inputs: Floats) -> Floats:
        states = self.solver.predict(problem, inputs)[0]
        x, y, _ = CentreLine(threat.scene.road).to_car(np.cumsum(states[:, 0]) * SAMPLE_TIME, states[:, 4])
        return np.column_stack([x, y])
