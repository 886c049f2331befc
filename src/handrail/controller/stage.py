"""Runs the configured mode, and keeps its failures from reaching the car."""

import logging
from importlib import import_module
from typing import Protocol

from handrail.config import Config
from handrail.frame import Status
from handrail.models.kernel import warm
from handrail.signals.request import Request
from handrail.signals.threat import Threat

# Each is imported only when chosen: a node does not pay for the solvers of the others.
MODES = {
    "combined": "combined.CombinedPolicy",
    "minimal": "minimal.MinimalIntervention",
    "blended": "blended.BlendedControl",
    "stochastic": "stochastic.StochasticControl",
    "brake_only": "brake_only.BrakeOnly",
    "warn_only": "warn_only.WarnOnly",
}

_log = logging.getLogger(__name__)


class Mode(Protocol):
    def step(self, threat: Threat) -> Request: ...

    def reset(self) -> None: ...


class Controller:
    def __init__(self, config: Config) -> None:
        module, name = MODES[config.controller.mode].rsplit(".", 1)
        self._mode: Mode = getattr(import_module(f"handrail.controller.{module}"), name)(config)
        self._failure = ""
        warm()

    def step(self, threat: Threat) -> Request:
        scene = threat.scene
        if not scene.usable:
            return Request(scene.time, status=Status.OFF, diagnostic=scene.diagnostic)
        if scene.restarted or scene.applied.overridden:
            self._mode.reset()
        try:
            request = self._mode.step(threat)
        except Exception as error:  # safety rule 4: whatever failed, fall silent and say so
            failure = f"the controller failed: {type(error).__name__}: {error}"
            if failure != self._failure:
                _log.exception(failure)
            self._failure = failure
            self._mode.reset()
            request = Request(status=Status.OFF, diagnostic=failure)
        request.time, request.risk = scene.time, threat.risk
        request.diagnostic = "; ".join(filter(None, (scene.diagnostic, request.diagnostic)))
        if request.status == Status.OK:
            request.status = scene.status
        return request
