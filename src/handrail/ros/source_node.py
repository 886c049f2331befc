"""The shell of the simulator and the player: a roll call, then frames and `/clock` at a rate or in lockstep."""

import json
import math
import time
from typing import Any

from rosgraph_msgs.msg import Clock
from std_msgs.msg import String, UInt64

from handrail.frame import Decision, Frame
from handrail.messages import topics
from handrail.messages.codec import decode
from handrail.ros import qos
from handrail.ros.cadence import NOMINAL_PERIOD
from handrail.ros.node import STARTUP, HandrailNode
from handrail.ros.nodes import STAGES
from handrail.ros.settings import check_rate

RECORDER_LEAD = 5  # frames that a lockstep run may be ahead of the recorder; its queues are longer
LONGEST_PAUSE = 1.0  # s of a gap in time that are played out
CATCH_UP = 0.02  # s of lost time that are made up for; more would send frames in a burst


def first_sequence() -> int:
    """Numbers that start from the wall clock keep increasing when their source is restarted."""
    return time.time_ns() // 1000


class SourceNode(HandrailNode):
    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        self.hang_timeout = 0.0  # nothing restarts a source
        self._rate = self.option("rate", 1.0, "Times real time; 0 is as fast as lockstep allows")
        self.recorded = self.option("record", False, "A recorder takes part: wait for it, and let it end the run")
        check_rate(self._rate, self.lockstep)
        self._absent = {*STAGES, *(["recorder"] if self.recorded else [])}
        self._sequence = self._written = first_sequence()
        self._sent: Frame | None = None
        self._next: Frame | None = None
        self._decision: Any = None
        self._due, self._created = -math.inf, time.monotonic()
        self.period = NOMINAL_PERIOD  # s between the last two frames
        self._ended = False
        self._frames = self.publisher(topics.FRAME)
        self._clock_topic = self.create_publisher(Clock, "/clock", qos.profile(1)) if self.simulated_time else None
        self._end = self.create_publisher(String, topics.SOURCE_END, qos.profile(1, latched=True))
        self.subscribe(topics.DECISION, self._hear)
        self.create_subscription(String, topics.READY, self._present, qos.profile(50, latched=True))
        if self.recorded and self.lockstep:
            self.create_subscription(UInt64, topics.RECORDED, self._progress, qos.profile(1, latched=True))

    def first(self) -> Frame | None:
        raise NotImplementedError

    def following(self, decision: Decision | None) -> Frame | None:
        """The next frame, or None at the end. `decision` is the newest since the last call, if any came."""
        raise NotImplementedError

    def ending(self) -> dict[str, Any]:
        """Keyword arguments for the recorder's `RunWriter.finish`."""
        raise NotImplementedError

    def poll(self) -> float:
        now = time.monotonic()
        if self._absent and now - self._created > STARTUP:
            self.report("roll call", f"waiting for {', '.join(sorted(self._absent))}")
        if self._absent or self._ended:
            return math.inf
        if self._next is None:
            if (wait := self._wait_for_answer(now)) > 0.0:
                return wait
            self._prepare(now)
        if self._next is None:
            self._finish()
            return math.inf
        if now < self._due:
            return self._due - now
        self._send(self._next)
        return self._wait_for_answer(now)

    def _wait_for_answer(self, now: float) -> float:
        answered = self._sent is None or (self._decision is not None and self._decision.sequence == self._sequence)
        if self.lockstep:
            ahead = self.recorded and self._sequence - self._written > RECORDER_LEAD
            return 0.0 if answered and not ahead else math.inf
        return 0.0 if answered else max(0.0, self._due + self.period / self._rate - now)

    def _prepare(self, now: float) -> None:
        message, self._decision = self._decision, None
        if self._sent is None:
            self._next, self._due = self.first(), now
            return
        self._next = self.following(message and decode(Decision, message))
        if self._next is not None and self._rate:
            step = self._next.time - self._sent.time
            if 0.0 < step <= LONGEST_PAUSE:
                self.period = step
            pause = min(step, LONGEST_PAUSE) if step >= 0.0 else self.period
            self._due = max(self._due + pause / self._rate, now - CATCH_UP)

    def _send(self, frame: Frame) -> None:
        self._sequence += 1
        message = self.encoder.encode(frame, self._sequence)
        self._frames.publish(message)
        if self._clock_topic and math.isfinite(message.time):
            self._clock_topic.publish(Clock(clock=message.header.stamp))
        self._sent, self._next = frame, None

    def _finish(self) -> None:
        self._ended, self.done = True, not self.recorded
        if self.recorded:
            end = {"last": self._sequence, "finish": self.ending()}
            self._end.publish(String(data=json.dumps(end, default=lambda number: number.item())))

    def _hear(self, message: Any) -> None:
        self._decision = message

    def _present(self, message: Any) -> None:
        self._absent.discard(message.data)

    def _progress(self, message: Any) -> None:
        self._written = message.data
