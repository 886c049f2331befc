"""Logs of other systems: a mapping names their signals, and frames are built from those."""
