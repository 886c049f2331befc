"""Logs: reading any of them as frames, and the bag format that runs are stored in."""
