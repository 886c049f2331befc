"""Whether the driver should have the car directly, because Handrail's commands have stopped."""

UNANSWERED = 3  # ticks begun since the last command: two have gone by without one
SHORTEST = 0.1  # s of wall time; a bridge that does not wait may run many ticks in less
PROOF = 5  # commands, after which Handrail has the car back


class Watchdog:
    """It counts ticks, so neither a paused simulation nor a slow one sets it off."""

    def __init__(self) -> None:
        self.override = True  # until Handrail is heard
        self._ticks = self._commands = 0
        self._frame: int | None = None
        self._heard = 0.0

    def tick(self, frame: int, now: float) -> None:
        self._ticks += frame != self._frame  # the bridge repeats its status on pause and resume
        self._frame = frame
        if self._ticks >= UNANSWERED and now - self._heard >= SHORTEST:
            self.override, self._commands = True, 0

    def command(self, now: float) -> None:
        self._ticks, self._heard = 0, now
        self._commands += 1
        if self._commands >= PROOF:
            self.override = False
