"""Mode `warn_only`: computes all that `combined` does, and commands nothing."""

from dataclasses import replace

from handrail.controller.combined import CombinedPolicy
from handrail.signals.request import Request
from handrail.signals.threat import Threat


class WarnOnly(CombinedPolicy):
    def step(self, threat: Threat) -> Request:
        wanted = super().step(threat)
        warning = bool(wanted.warning or wanted.steer or wanted.brake)
        return replace(wanted, steer=0.0, brake=0.0, evasive=False, warning=warning)
