"""The steering and brake units on CAN."""

import math

from handrail.config import Config
from handrail.frame import Decision
from handrail.vehicle.can.port import CanPort
from handrail.vehicle.interface import Faults

DISTRUST = 1.0  # s without an overlay after the steering unit failed to follow; at zero it would seem well at once


class CanActuators:
    def __init__(self, config: Config) -> None:
        self._settings = config.can
        self._port = CanPort(config, ("steer_feedback", "steer_fault", "brake_fault"))
        self._commanded = 0.0
        self._straying_since = math.inf
        self._distrusted_until = -math.inf

    def faults(self, now: float) -> Faults:
        self._port.receive(now)
        return Faults(self._unit_fault("steer", now) or self._tracking_fault(now), self._unit_fault("brake", now))

    def send(self, decision: Decision, armed: bool, now: float) -> None:
        self._commanded = decision.steer
        outputs = {"steer": decision.steer, "brake": decision.brake, "yaw_moment": decision.yaw_moment}
        self._port.send(outputs | {"armed": float(armed), "warning": float(decision.warning)}, now)

    def close(self) -> None:
        self._port.close()

    def _unit_fault(self, unit: str, now: float) -> str:
        flag, unreadable = self._port.value(f"{unit}_fault", now)
        return self._port.fault or unreadable or (f"the {unit} unit reports a fault" if flag else "")

    def _tracking_fault(self, now: float) -> str:
        if "steer_feedback" not in self._port.links:
            return ""
        angle, unreadable = self._port.value("steer_feedback", now)
        if unreadable or abs(angle - self._commanded) <= self._settings.steer_tolerance:
            self._straying_since = math.inf
        else:
            self._straying_since = min(self._straying_since, now)
        if now - self._straying_since >= self._settings.tolerance_time:
            self._distrusted_until = now + DISTRUST
        return unreadable or ("the steer unit does not follow the command" if now < self._distrusted_until else "")
