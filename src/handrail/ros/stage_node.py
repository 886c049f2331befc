"""The shell of the five stages before the actuator."""

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from rclpy.serialization import deserialize_message, serialize_message

from handrail.messages.topics import FRAME, Topic
from handrail.messages.wire.reading import Packet, is_readable
from handrail.messages.wire.writing import pack
from handrail.models.kernel import warm
from handrail.ros.health import Level
from handrail.ros.node import HandrailNode
from handrail.ros.ordering import Feedback, Turnstile


class StageNode(HandrailNode):
    """For each message on `source`, calls `step` with the previous frame's messages on `feedback`, as `Packet`s."""

    def __init__(self, name: str, source: Topic, result: Topic, feedback: Sequence[Topic] = (), **options: Any) -> None:
        super().__init__(name, **options)
        self.stage = self.build()
        warm()  # before the node hears anything, or says that it is ready
        self.feedback = {topic: Feedback() for topic in feedback}
        self.figures.update(cycles=0, slowest_ms=0.0)
        self._source = source
        self._turnstile = Turnstile(self._guarded_step, list(self.feedback.values()), self.lockstep)
        self._results = self.publisher(result)
        if source is FRAME:  # from anyone's publisher, and so read part by part
            self.subscribe(source, self._offer)
        else:
            self._subscribe_to_packets(source, self._offer)
        for topic, recent in self.feedback.items():
            self._subscribe_to_packets(topic, partial(self._hear, recent))

    def build(self) -> Any:
        raise NotImplementedError

    def step(self, message: Any, *earlier: Any) -> None:
        raise NotImplementedError

    def answer(self, message: Any, result: Any) -> None:
        self._results.publish(pack(result, message.sequence, message.header))

    def _subscribe_to_packets(self, topic: Topic, callback: Callable[[Packet], None]) -> None:
        def receive(data: bytes) -> None:
            if not is_readable(data):  # from a machine of the other byte order
                data = serialize_message(deserialize_message(data, self.encoder.message_class(topic.type_name)))
            callback(Packet(data))

        self.subscribe(topic, receive, raw=True)

    def _offer(self, message: Any) -> None:
        if not self._turnstile.offer(message):
            self.report("order", f"dropped a repeated or late message on {self._source.name}", Level.WARN)

    def _hear(self, recent: Feedback, message: Any) -> None:
        recent.add(message)
        self._turnstile.release()

    def _guarded_step(self, message: Any, *earlier: Any) -> None:
        start = time.perf_counter()
        try:
            self.step(message, *earlier)
        except Exception as error:
            if self.lockstep:  # the others would wait for ever
                raise
            # No result goes out, so the gate ramps down. The stage's state can no longer be trusted.
            self.report("step", f"{self.get_name()} failed on {self._source.name}: {error!r:.200}")
            self.stage = self.build()
        self.figures["cycles"] += 1
        self.figures["slowest_ms"] = max(self.figures["slowest_ms"], round((time.perf_counter() - start) * 1e3, 1))
