"""Plays any log that `handrail replay` reads into the graph."""

from typing import Any

from handrail.frame import Decision, Frame
from handrail.ros.settings import open_given_log
from handrail.ros.source_node import SourceNode


class PlayerNode(SourceNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("player", **options)
        self._loop = self.option("loop", False, "Start again at the end, with time jumping back")
        self._log = open_given_log(self.given)
        self._playing = self._log.frames(self.config)

    def first(self) -> Frame | None:
        return next(self._playing, None)

    def following(self, decision: Decision | None) -> Frame | None:
        frame = next(self._playing, None)
        if frame is None and self._loop:
            self._playing = self._log.frames(self.config)
            return self.first()
        return frame

    def ending(self) -> dict[str, Any]:
        return {"extra": {"log": self._log.name, "missing": self._log.missing, "notes": self._log.notes()}}

    def close(self) -> None:
        self._log.close()
