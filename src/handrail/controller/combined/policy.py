from handrail.controller.emergency_brake import EmergencyBrake as CombinedPolicy

__all__ = ["CombinedPolicy"]
