"""Mode `brake_only`: Sjöberg's driver-aware emergency braking, and gentle slowing for a bend."""

from handrail.controller.brake_only.policy import BrakeOnly

__all__ = ["BrakeOnly"]
