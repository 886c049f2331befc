"""Recorded traffic in CommonRoad XML (2018b and 2020a), seen from any of its cars."""

from handrail.logs.commonroad.drive import Drive, drives
from handrail.logs.commonroad.reader import read_recording
from handrail.logs.commonroad.recording import Recording

__all__ = ["Drive", "Recording", "drives", "read_recording"]
