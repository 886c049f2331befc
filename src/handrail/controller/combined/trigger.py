"""One frame's evidence starts nothing."""

PERSISTENCE = 0.035  # s: a second frame at 25 Hz or slower
NEIGHBOUR_PERSISTENCE = 0.11  # s; a neighbour's place is less sure than a line's
BUSY_PERSISTENCE = 0.35  # s, for a neighbour, while the driver is busy with the traffic


class Trigger:
    def __init__(self) -> None:
        self._since: float | None = None

    def step(self, due: bool, dt: float, persistence: float = PERSISTENCE) -> bool:
        """True once `due` has held for `persistence` seconds."""
        self._since = (0.0 if self._since is None else self._since + dt) if due else None
        return self._since is not None and self._since >= persistence
