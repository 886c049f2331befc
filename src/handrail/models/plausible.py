"""What a road car's own signals can be. Perception and the gate each check for themselves."""

from typing import Any

from handrail.frame import Frame

MAX_SPEED = 100.0  # m/s
MAX_YAW_RATE = 3.0  # rad/s
MAX_ACCELERATION = 20.0  # m/s2
MAX_STEER = 1.3  # rad at the road wheels
PEDAL_SLACK = 0.1  # of its range, by which a pedal's sensor may read outside it


def within(value: Any, limit: float, centre: float = 0.0) -> bool:
    """False for NaN too, and for what is no number at all."""
    try:
        return bool(-limit <= value - centre <= limit)
    except (TypeError, ValueError, OverflowError):
        return False


def age_of(measured: float | None, now: float, max_age: float) -> float | None:
    """How long before `now` an input was measured, or None if it is stale or from the future."""
    if measured is None:
        return 0.0
    return now - measured if within(measured, max_age, now) else None


def car_fault(frame: Frame, max_age: float) -> str:
    """Why the car's motion or the driver's controls cannot be used; empty if they can."""
    ego, driver = frame.ego, frame.driver
    if ego is None or driver is None:
        return f"{'ego' if ego is None else 'driver'} input is missing"
    for name, value, limit, centre in (
        ("ego.speed", ego.speed, MAX_SPEED, 0.0),
        ("ego.yaw_rate", ego.yaw_rate, MAX_YAW_RATE, 0.0),
        ("driver.steer", driver.steer, MAX_STEER, 0.0),
        ("driver.brake", driver.brake, MAX_ACCELERATION * (0.5 + PEDAL_SLACK), 0.5 * MAX_ACCELERATION),
        ("driver.throttle", driver.throttle, 0.5 + PEDAL_SLACK, 0.5),
    ):
        if not within(value, limit, centre):
            return f"{name} is implausible: {value!r:.30}"
    for name, measured in (("ego", ego.time), ("driver", driver.time)):
        if age_of(measured, frame.time, max_age) is None:
            return f"{name} input is stale"
    return ""
