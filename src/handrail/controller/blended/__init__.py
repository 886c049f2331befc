"""Mode `blended`: Anderson's corridor planner, whose threat decides how much of the wheel it gets."""

from handrail.controller.blended.policy import BlendedControl

__all__ = ["BlendedControl"]
