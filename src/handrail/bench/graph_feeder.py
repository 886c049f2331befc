"""Publishes frames at 25 Hz, and times the command that answers each."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import rclpy
from handrail_msgs import msg
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import SetBool

from handrail.bench.timing import spread
from handrail.frame import Frame
from handrail.messages import topics
from handrail.messages.codec import Encoder

CYCLE = 0.04  # s
LONGEST_START = 120.0  # s


class Feeder:
    def __init__(self, domain: int, frames: Sequence[Frame]) -> None:
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO)
        self._node = Node("feeder", context=self._context, start_parameter_services=False)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._encoder = Encoder.for_rclpy()
        self._messages = [self._encoder.encode(frame) for frame in frames]
        self._frames = self._node.create_publisher(msg.Frame, topics.FRAME.name, 3)
        self._node.create_subscription(msg.Command, topics.COMMAND, self._command, 10)
        self._count = 0
        self._sent: dict[tuple[int, int], float] = {}
        self._latencies: list[float] = []

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.shutdown()

    def wait_until_ready(self) -> bool:
        """Ready is the first decision that has a request behind it and nothing to complain of."""
        decisions: list[Any] = []
        tap = self._node.create_subscription(msg.Decision, topics.DECISION.name, decisions.append, 10)
        ready = self._play(LONGEST_START, lambda: any(d.diagnostic in ("", "disarmed") for d in decisions[-3:]))
        self._node.destroy_subscription(tap)
        return ready

    def arm(self) -> None:
        client = self._node.create_client(SetBool, topics.ARM)
        self._play(LONGEST_START, client.service_is_ready)
        self._play(1.0)  # a reply is lost unless the server has discovered us too
        if not self._play(LONGEST_START, client.call_async(SetBool.Request(data=True)).done):
            raise TimeoutError(f"{topics.ARM} does not answer")

    def feed(self, seconds: float) -> dict[str, Any]:
        """A cycle is missed unless its command is heard within 40 ms."""
        self._sent.clear()
        self._latencies.clear()
        first = self._count
        self._play(seconds)
        cycles = self._count - first
        missed = cycles - sum(latency < CYCLE for latency in self._latencies)
        return {"latency": spread(self._latencies), "cycles": cycles, "missed": missed}

    def _play(self, seconds: float, until: Callable[[], bool] = lambda: False) -> bool:
        due = time.perf_counter()
        for _ in range(round(seconds / CYCLE)):
            if until():
                return True
            self._publish()
            due = max(due + CYCLE, time.perf_counter() + CYCLE / 2)
            while (left := due - time.perf_counter()) > 0.0:
                self._executor.spin_once(timeout_sec=left)
        return False

    def _publish(self) -> None:
        """The drive repeats. Its own time jumps back then; the header's goes on, to tell the commands apart."""
        message = self._messages[self._count % len(self._messages)]
        self._count += 1
        message.sequence, message.header = self._count, self._encoder.header(1e6 + self._count * CYCLE)
        self._sent[message.header.stamp.sec, message.header.stamp.nanosec] = time.perf_counter()
        self._frames.publish(message)

    def _command(self, command: Any) -> None:
        if (sent := self._sent.pop((command.header.stamp.sec, command.header.stamp.nanosec), None)) is not None:
            self._latencies.append(time.perf_counter() - sent)
