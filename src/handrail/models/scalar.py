"""Small functions of plain numbers."""


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def toward(value: float, target: float, step: float) -> float:
    """`value`, moved at most `step` toward `target`. It arrives exactly."""
    return clamp(target, value - step, value + step)


def smoothing(dt: float, time_constant: float) -> float:
    """The gain of a first-order lag over one step."""
    return dt / (dt + time_constant) if dt > 0 else 0.0


def ramp(value: float, start: float, end: float) -> float:
    """0 up to `start`, 1 from `end` on, and linear between them."""
    return clamp((value - start) / (end - start), 0.0, 1.0)
