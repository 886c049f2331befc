"""Mode `stochastic`: Khattar's chance-constrained MPC, chapter 4."""

from handrail.controller.stochastic.policy import StochasticControl

__all__ = ["StochasticControl"]
