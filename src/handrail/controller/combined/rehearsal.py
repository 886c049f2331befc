"""A cheap stand-in for the MPC: one steering law, run forward, to tell whether an escape would work."""

import math
from typing import NamedTuple

import numpy as np

from handrail.models.kernel import Floats2, kernel
from handrail.models.road_frame import CURVATURE, at_station
from handrail.models.scalar import clamp, toward
from handrail.signals.arrays import STEP, STEPS, Floats
from handrail.signals.futures import OFFSET, SIGMA_ACROSS, SIGMA_ALONG, SPEED, STATES
from handrail.threat.contact import OUTCOMES, meet
from handrail.threat.course import Sideways
from handrail.threat.own import LEAST_GRIP, Own, speeds_under
from handrail.threat.prospect import Prospect
from handrail.threat.ways import TRAVEL_ERROR, lay_own

USABLE_GRIP = 0.8  # of the friction limit, the road's bend included
MAX_SLOPE = 0.25  # of the path against the road
STEERING_ERROR = 0.08  # of the way that the overlay takes the car sideways


class Authority(NamedTuple):
    """How hard a manoeuvre may steer, after the gate; and what it is up against."""

    acceleration: float  # m/s2 across the road
    jerk: float  # m/s3
    reach: float  # m/s2 that the overlay can add to the driver's own
    pace: float  # 1/s, from the distance to go to the speed across
    gain: float  # 1/s, from the error in that speed to the acceleration
    ending: float  # the share of the acceleration with which a move is ended; a full reversal swings the tail out
    lag: float  # s
    stiffness: float  # 1/s2 and 1/s with which the driver steers back
    damping: float
    fades: float  # s in which the driver's present sideways acceleration does
    unsteered: float  # the share of the road's coming change of bend that the driver misses


def lateral_grip(grip: float, braking: float) -> float:
    """What may be used beside this deceleration, m/s2. Braking also unloads the rear tyres."""
    return USABLE_GRIP * math.sqrt(max(grip**2 - (1.1 * braking) ** 2, (LEAST_GRIP * grip) ** 2))


def ahead_of_lag(motion: Sideways, lag: float) -> tuple[float, float]:
    """The offset and speed that the car is bound to. For a first-order lag they obey the command at once."""
    return motion.offset + lag * motion.speed, motion.speed + lag * motion.achieved


def guidance(to_go: float, across: float, speed: float, authority: Authority, grip: float, bend: float) -> float:
    """The lateral acceleration that brings a double integrator to rest `to_go` metres away."""
    # A move toward the outside of a bend has to be ended with the grip that the bend leaves.
    most = authority.acceleration * authority.ending
    arrival = min(most, max(grip + math.copysign(1.0, to_go) * bend, LEAST_GRIP * grip))
    wanted = min(authority.pace * abs(to_go), math.sqrt(1.4 * arrival * abs(to_go)), MAX_SLOPE * speed)
    error = math.copysign(wanted, to_go) - across
    # With limited jerk, an acceleration has to be taken off before its work is done.
    most = most if error * across < 0 and abs(across) > 1.0 else authority.acceleration
    size = min(authority.gain * abs(error), math.sqrt(authority.jerk * abs(error)), most)
    return clamp(math.copysign(size, error), min(-grip - bend, 0.0), max(grip - bend, 0.0))


def rehearse(
    path: Floats2,
    line: Floats2,
    step: float,
    own: Own,
    motion: Sideways,
    authority: Authority,
    target: float,
    wait: float,
) -> None:
    """Fills the offsets, if the wheel is the driver's for `wait` seconds and the law then steers to `target`."""
    parts, lag = math.ceil(2 * step / STEP - 1e-6), authority.lag
    dt, (bound_offset, bound_speed) = step / parts, ahead_of_lag(motion, lag)
    offset, command, station, kept = motion.offset, motion.acceleration, 0.0, math.exp(-dt / lag)
    overlay, held, here = motion.overlay, motion.acceleration - motion.overlay, at_station(line[CURVATURE], 0.0)
    for k in range(STEPS):
        path[OFFSET, k], speed = offset, path[SPEED, k]
        grip = lateral_grip(own.grip, max(speed - path[SPEED, min(k + 1, STEPS - 1)], 0.0) / step)
        curvature, station = at_station(line[CURVATURE], station), station + speed * step
        # The gate's angle gives less and less as the car slows.
        slowed, bend = min(2 * speed / max(own.speed, 0.1), 1.0) ** 2, speed**2 * curvature
        for part in range(parts):
            time, before, held = k * step + part * dt, command, held / (1 + dt / authority.fades)
            theirs = held - authority.unsteered * speed**2 * (curvature - here)
            theirs -= authority.stiffness * (offset - motion.offset) + authority.damping * (bound_speed - motion.speed)
            wanted = guidance(target - bound_offset, bound_speed, speed, authority, grip, bend)
            wanted = clamp(wanted - theirs, -authority.reach, authority.reach)
            overlay = toward(overlay, wanted, authority.jerk * clamp(time + dt - wait, 0.0, dt))
            command = slowed * (theirs + overlay)
            gained = 0.5 * (before + command) * dt
            moved = (bound_speed + 0.5 * gained) * dt
            bound_speed = clamp(bound_speed + gained, -2 * MAX_SLOPE * speed, 2 * MAX_SLOPE * speed)
            trailing = lag * moved / dt
            offset = bound_offset + moved - trailing + kept * (offset - bound_offset + trailing)
            bound_offset += moved


@kernel
def under_steering(
    prospect: Prospect,
    motion: Sideways,
    authority: Authority,
    target: float,
    brake: float,
    wait: float,
    margin: float,
    sharpen: float,
) -> tuple[Floats, Floats]:
    """The outcome of an escape that steers, and its path."""
    own, line, step = prospect.own, prospect.line, prospect.futures.step
    outcome, path = np.zeros((OUTCOMES, prospect.sizes.shape[1])), np.empty((STATES, STEPS))
    speeds = speeds_under(own, line, step, brake, wait)
    for k in range(STEPS):
        path[SPEED, k] = speeds[k]
    rehearse(path, line, step, own, motion, authority, target, wait)
    lay_own(path, step, line, own)
    for k in range(STEPS):
        path[SIGMA_ALONG, k] = TRAVEL_ERROR * own.speed * k * step
        path[SIGMA_ACROSS, k] = STEERING_ERROR * abs(path[OFFSET, k] - motion.offset)
    meet(outcome, path, 1.0, prospect, margin, sharpen)
    return outcome, path
