"""The life of a node's process."""

import gc
import signal
from collections.abc import Callable
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from handrail.ros.hang_timer import HangTimer
from handrail.ros.node import HandrailNode


def run(make_node: Callable[[], HandrailNode]) -> None:
    """Spin a node until it is done, or SIGINT or SIGTERM comes."""
    stop: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        # Not rclpy's handlers: they end the context at once, and a node has last words to publish.
        signal.signal(number, lambda received, _: stop.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
        gc.collect()
        gc.freeze()  # a full collection would otherwise walk every imported module, in mid-cycle
        try:
            spin(node, lambda: bool(stop))
        finally:
            node.close()
            node.destroy_node()
    finally:
        rclpy.shutdown()


def spin(node: HandrailNode, stopped: Callable[[], bool]) -> None:
    executor = _executor(node.context)
    executor.add_node(node)
    hang_timer = HangTimer(node.hang_timeout)
    try:
        while not (stopped() or node.done):
            hang_timer.feed()
            executor.spin_once(timeout_sec=node.attend())
    finally:
        hang_timer.close()
        executor.remove_node(node)
        executor.shutdown()


def _executor(context: Any) -> Any:
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:  # rclpy before 7.1.4
        return SingleThreadedExecutor(context=context)
    return EventsExecutor(context=context)  # it does not rebuild a wait set in Python for each message
