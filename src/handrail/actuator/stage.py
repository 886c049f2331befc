"""From the controller's request to the command. It trusts neither the request nor the frame."""

from handrail.actuator.evasion import Evasion
from handrail.actuator.gate import Gate
from handrail.actuator.motion import Motion
from handrail.actuator.override import Override
from handrail.config import Config
from handrail.frame import Decision, Frame, Status
from handrail.models.clock import NOMINAL_STEP, Clock
from handrail.models.limits import limits_at
from handrail.models.plausible import car_fault, within
from handrail.models.scalar import clamp
from handrail.models.single_track import GRAVITY
from handrail.signals.request import Request

MAX_STEP = 0.1  # s; a gap in time does not earn a larger step of the output
MAX_REQUEST_AGE = 0.11  # s: under three cycles at 25 Hz, and one at 10 Hz
MAX_DEMAND = 1e6  # in any unit: beyond it a number is corrupt, not merely large
EMERGENCY_SHARE = 0.4  # of the braking that the road allows: from here on, a stop is an emergency stop


class Actuator:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._gate, self._override, self._clock = Gate(config), Override(config), Clock()
        self._emergency = EMERGENCY_SHARE * min(config.actuator.max_deceleration, config.road.friction * GRAVITY)
        self._motion, self._evasion = Motion(config), Evasion(config)
        self._without_input = 0.0  # s
        self._evasive = False
        self._reason = ""

    @property
    def speed(self) -> float:
        """The one that bounds the overlay, m/s."""
        return max(self._motion.speed, self._motion.measured_speed)

    def step(self, frame: Frame, request: Request | None, armed: bool = True) -> Decision:
        """Reads only the frame's time, ego and driver. `request` is None when the controller has sent none.

        Unless it is `armed`, every output ramps to zero, and only the warning passes.
        """
        gate, tick = self._gate, self._clock.tick(frame.time)
        dt = NOMINAL_STEP if tick.fault or tick.restarted else min(tick.dt, MAX_STEP)
        fault = tick.fault or car_fault(frame, self._config.perception.max_age)
        if tick.restarted and not gate.steer:  # a new situation; but a jump in time frees no overlay of its bounds
            self._motion, self._evasion = Motion(self._config), Evasion(self._config)
        ego = None if fault else frame.ego
        self._motion.step(dt, ego, frame.driver, gate.steer)
        overridden = self._override.step(dt, None if tick.restarted else ego, frame.driver, gate.steer, gate.brake > 0)
        fault = fault or _request_fault(request, frame.time)
        if fault or request is None:
            request = Request(status=Status.OFF, diagnostic=fault)
        silent = request.status == Status.OFF
        self._without_input = self._without_input + dt if silent else 0.0

        ended = ""
        if overridden:
            gate.hand_over(dt)
        elif not armed or self._config.controller.mode == "warn_only":
            self._follow(dt, Request())
        elif silent:
            carried = gate.brake >= self._emergency and self._without_input <= self._config.gate.dropout
            self._follow(dt, Request(brake=gate.brake if carried else 0.0))
        else:
            ended = self._follow(dt, request)

        warning = bool(request.warning) and not silent
        # While an output ramps out it keeps the reason that it had.
        self._reason = request.reason or self._reason
        if not (warning or gate.steer or gate.brake or gate.yaw_moment):
            self._reason = ""
        return Decision(
            steer=float(gate.steer) + 0.0,  # adding zero turns -0.0 into 0.0
            brake=float(gate.brake) + 0.0,
            warning=warning,
            reason=self._reason,
            status=Status.DEGRADED if ended else request.status,
            diagnostic="; ".join(filter(None, (request.diagnostic, ended))),
            overridden=overridden,
            yaw_moment=float(gate.yaw_moment) + 0.0,
            time=self._clock.now if tick.fault else float(frame.time),
            risk=clamp(float(request.risk), 0.0, 1.0) if within(request.risk, MAX_DEMAND) else 0.0,
        )

    def _follow(self, dt: float, request: Request) -> str:
        """Returns why the evasion that it asks for has been ended, if it has."""
        gate, motion = self._gate, self._motion
        # An evasion ramps out under the limits that it came in with.
        self._evasive = bool(request.evasive or (self._evasive and not request.steer))
        limits = limits_at(self._config, self.speed)
        steer, evasive = self._evasion.grant(dt, limits, motion, gate.steer, request.steer, self._evasive)
        moment = 0.0 if request.yaw_moment * motion.spin > 0 else request.yaw_moment
        gate.follow(dt, motion.measured_speed, steer, request.brake, moment, evasive, motion.speed)
        return self._evasion.diagnostic


def _request_fault(request: Request | None, now: float) -> str:
    if request is None:
        return "the controller has sent no request"
    if not within(request.time, MAX_REQUEST_AGE, now):
        return "the controller's request is stale"
    for name in ("steer", "brake", "yaw_moment"):
        if not within(getattr(request, name), MAX_DEMAND):
            return f"the controller's {name} is implausible: {getattr(request, name)!r:.30}"
    return ""
