"""What the receiving end must do when commands stop: the gate cannot ramp down once its own node is dead."""

from dataclasses import replace

from handrail.frame import Decision, Status

HELD_CYCLES = 2
FADE = 0.6  # s; takes lane keeping's 3 m/s2 away at its 5 m/s3 (ISO 11270)


class Receiver:
    def __init__(self) -> None:
        self._last = Decision()
        self._missed = 0
        self._faded = 0.0

    def step(self, decision: Decision | None, dt: float) -> Decision:
        """What to apply for the next `dt` seconds. `decision` is the newest since the last step, if any came."""
        if decision is not None:
            self._last, self._missed, self._faded = decision, 0, 0.0
            return decision
        self._missed += 1
        if self._missed <= HELD_CYCLES:
            return self._last
        self._faded += dt
        share, last = max(0.0, 1.0 - self._faded / FADE), self._last
        faded = replace(last, steer=last.steer * share, brake=last.brake * share, yaw_moment=last.yaw_moment * share)
        return replace(faded, warning=False, status=Status.DEGRADED, diagnostic="the actuator node is silent")
