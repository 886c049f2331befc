"""The intervention strategies: one for each `controller.mode`."""
