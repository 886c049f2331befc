"""One frame's evidence starts nothing, and one frame's doubt ends nothing."""

PERSISTENCE = 0.035  # s: a second frame at 25 Hz or slower


class Trigger:
    def __init__(self) -> None:
        self._since: float | None = None

    def step(self, due: bool, dt: float, persistence: float = PERSISTENCE) -> bool:
        """True once `due` has held for `persistence` seconds."""
        self._since = (0.0 if self._since is None else self._since + dt) if due else None
        return self._since is not None and self._since >= persistence


class Alert:
    """A warning that lasts long enough to be perceived, and does not flicker."""

    LASTS = 1.0  # s at least
    LINGERS = 0.3  # s after its reason has gone

    def __init__(self) -> None:
        self.reason, self._left, self._trigger = "", 0.0, Trigger()

    def step(self, reason: str, dt: float, acting: bool) -> str:
        self._left -= dt
        if self._trigger.step(bool(reason), dt) or (reason and (acting or self.reason)):
            self.reason, self._left = reason, max(self._left, self.LINGERS) if self.reason else self.LASTS
        elif self._left <= 0:
            self.reason = ""
        return self.reason
