"""Logs: reading any of them as frames, and recording runs."""
