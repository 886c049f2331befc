"""Mode `combined`: do nothing while an escape remains, then take the least intrusive one."""

from handrail.controller.combined.policy import CombinedPolicy

__all__ = ["CombinedPolicy"]
