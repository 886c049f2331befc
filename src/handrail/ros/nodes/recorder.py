"""Writes what the graph does to a run's folder: summary, bag and report."""

import json
import math
import time
from functools import partial
from pathlib import Path
from typing import Any

from std_msgs.msg import String, UInt64

from handrail.messages import topics
from handrail.ros import qos
from handrail.ros.cycles import CycleJoiner
from handrail.ros.node import HandrailNode
from handrail.runs.writer import RunWriter

DEPTH = 100  # messages of each topic; the recorder may fall behind for a while, but should not skip
LAST_WAIT = 1.0  # s after the source's end for the last cycle, outside lockstep


class RecorderNode(HandrailNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("recorder", **options)
        out = self.option("out", "", "A new or empty folder; by default one under runs/")
        name = Path(str(self.given.get("scenario") or self.given.get("log") or "drive")).stem
        self.hang_timeout = 0.0  # a slow disk is no reason to lose the recording
        self._writer = RunWriter(Path(out) if out else None, self.config, name)
        self._joiner = CycleJoiner(self.lockstep)
        self._written: int | None = None
        self._end: dict[str, Any] = {}
        self._ended_at = math.inf
        self._progress = self.create_publisher(UInt64, topics.RECORDED, qos.profile(1, latched=True))
        for field, topic in topics.CYCLE_TOPICS.items():
            self.subscribe(topic, partial(self._hear, field), DEPTH)
        self.create_subscription(String, topics.SOURCE_END, self._source_ended, qos.profile(1, latched=True))

    def poll(self) -> float:
        if self._end:
            overdue = not self.lockstep and time.monotonic() - self._ended_at > LAST_WAIT
            self.done = self._written == self._end["last"] or overdue
        return math.inf

    def close(self) -> None:
        self._write(self._joiner.flush())
        if self._written is None:
            self._writer.discard()
            return
        finish = self._end.get("finish", {})
        self._writer.finish(**finish | {"extra": finish.get("extra", {}) | {"complete": bool(self._end)}})
        print(f"The run is in {self._writer.folder}", flush=True)

    def _hear(self, field: str, message: Any) -> None:
        if not (field == "decision" and self._end and not message.sequence):  # the gate's ticks after the end
            self._write(self._joiner.add(field, message))

    def _write(self, cycles: list[Any]) -> None:
        for sequence, cycle in cycles:
            self._writer.add(cycle)
            self._written = sequence
            if self.lockstep:
                self._progress.publish(UInt64(data=sequence))

    def _source_ended(self, message: Any) -> None:
        self._end, self._ended_at = json.loads(message.data), time.monotonic()
