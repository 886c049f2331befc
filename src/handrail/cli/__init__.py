"""The `handrail` command: one module for each sub-command."""
