"""Recorded drives, in which nobody crashes: any action that the driver would feel is a false one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from handrail.errors import InputError
from handrail.frame import Frame, Marking
from handrail.logs.commonroad import Drive, Recording, drives, read_recording
from handrail.sim.judge import FELT_BRAKING, FELT_OVERLAY
from handrail.suite.scoring import Result, pilot_for

# The maps have no shoulders. The last view takes the road to end where the map does, and has no target.
VIEWS = {"lanes": "with lanes", "none": "without lanes", "edges": "the map's rim as a road edge"}
MOTORWAY = "us101"  # in a file's name; the other recordings are of towns


@dataclass(frozen=True, slots=True)
class RecordedCase:
    id: str
    family: str
    file: Path  # on a cluster, every worker must have it at this path
    ego: int
    view: str  # one of `VIEWS`
    group: str = "traffic"


def recorded_cases(folder: Path) -> tuple[list[RecordedCase], int]:
    """Each car of each recording, in each view; and how many were left out for overlapping another."""
    files = sorted(file for file in folder.rglob("*") if file.suffix.lower() == ".xml")
    if not files:
        raise InputError(f"{folder} holds no CommonRoad recording; name their folder with --data")
    cases, left_out = [], 0
    for file in files:
        place = "motorway" if MOTORWAY in file.name.lower() else "town"
        for drive in drives(_recording(file.resolve())):
            if drive.overlaps():
                left_out += 1
                continue
            for view in VIEWS if place == "motorway" else ("lanes", "none"):
                name = f"{file.relative_to(folder).with_suffix('')}/ego={drive.ego}/view={view}"
                cases.append(RecordedCase(name, f"{place}, {VIEWS[view]}", file.resolve(), drive.ego, view))
    return cases, left_out


def score_drive(case: RecordedCase, name: str, settings: Mapping[str, Any]) -> Result:
    drive = Drive(_recording(case.file), case.ego)
    pilot, _ = pilot_for(name, {**drive.settings(), **settings})
    for frame in drive.frames(case.view != "none"):
        decision = pilot(_with_edges(frame) if case.view == "edges" else frame)
        pedal = frame.driver.brake if frame.driver else 0.0
        if abs(decision.steer) > FELT_OVERLAY or decision.brake - pedal > FELT_BRAKING:
            return {"failure": "felt", "action": f"{frame.time:.2f} s: {decision.reason}"}
    return {"failure": "", "action": ""}


def _with_edges(frame: Frame) -> Frame:
    if (lane := frame.lane) is None:
        return frame
    left, right = lane.left if lane.room_left else Marking.EDGE, lane.right if lane.room_right else Marking.EDGE
    return replace(frame, lane=replace(lane, left=left, right=right))


@lru_cache(maxsize=2)
def _recording(file: Path) -> Recording:
    return read_recording(file)
