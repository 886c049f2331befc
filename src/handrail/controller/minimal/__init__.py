"""Mode `minimal`: Gray's always-on nonlinear MPC, whose only cost is its own intervention."""

from handrail.controller.minimal.policy import MinimalIntervention

__all__ = ["MinimalIntervention"]
