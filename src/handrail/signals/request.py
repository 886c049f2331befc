"""The controller's result: what it asks of the gate."""

from dataclasses import dataclass

from handrail.frame import Status
from handrail.signals.arrays import Floats, floats

EVASION_ENDED = "the gate has ended the evasion"  # in the diagnostic of a decision, where the controller reads it


@dataclass(slots=True)
class Request:
    time: float = 0.0
    steer: float = 0.0  # rad of overlay
    brake: float = 0.0  # m/s2
    yaw_moment: float = 0.0  # N m
    evasive: bool = False  # asks for the gate's evasion limits instead of those for lane keeping
    authority: float = 0.0  # Anderson's K: the controller's share of the steering, in mode blended
    warning: bool = False
    reason: str = ""
    status: Status = Status.OK
    diagnostic: str = ""
    plan: Floats = floats(2)  # x and y of the corrected path in the car's frame, for display
    corridor: Floats = floats(3)  # station, right bound and left bound in road coordinates, for display
    at_stake: float = 0.0  # in mode combined: the greatest probability that waiting would make harm unavoidable
    threshold: float = 0.0  # what that has to exceed, for the cheapest action; 0 where nothing was weighed
    risk: float = 0.0  # as in `Decision`
