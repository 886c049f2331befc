"""What all nodes share: parameters, diagnostics, watched subscriptions and timing."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import QoSProfile, qos_policy_name_from_kind
from std_msgs.msg import Empty, String

from handrail.config.reference import settings
from handrail.errors import InputError
from handrail.messages import topics
from handrail.messages.codec import Encoder
from handrail.ros import qos
from handrail.ros.chain import announcement
from handrail.ros.health import HOLD, Health, Level
from handrail.ros.settings import SOURCES, configuration

CHECK_PERIOD = 0.1  # s between checks of the node's health; also the longest sleep
DIAGNOSTIC_PERIOD = 1.0  # s between diagnostics while nothing changes
SILENCE = 0.5  # s without a message after which a topic is reported
STARTUP = 5.0  # s for the other nodes to start, before a topic that was never heard is reported


@dataclass(slots=True)
class Watch:
    """A subscription that the node needs."""

    timeout: float
    required: bool  # else it is missed only once it has been heard
    subscription: Any = None
    heard: float | None = None
    mismatch: str = ""


class HandrailNode(Node):
    """Subclasses subscribe with `listen`, do timed work in `poll`, and set `done` to end the process."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True, **options)
        self.given: dict[str, Any] = {key: self.get_parameter(key).value for key in self.get_parameters_by_prefix("")}
        self.config = configuration(self.given)
        for key, description in SOURCES.items():
            self.option(key, "", description)
        for setting in settings(self.config):
            self._declare(setting.key, setting.value, setting.description, setting.allowed)
        self.lockstep = self.config.graph.lockstep
        self.hang_timeout = 0.0 if self.lockstep else self.config.graph.hang_timeout
        self.done = False
        self.encoder = Encoder.for_rclpy()
        self.figures: dict[str, Any] = {}  # published with the diagnostics
        self.simulated_time = bool(self.get_parameter("use_sim_time").value)
        self._health, self._watches = Health(), list[Watch]()
        self._started = self._checked = self._published = time.monotonic()
        self._announced = False
        self._diagnostics = self.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, qos.profile(10))
        self._ready = self.create_publisher(String, topics.READY, qos.profile(1, latched=True))

    def option(self, name: str, default: Any, description: str) -> Any:
        """Declare a parameter of this node alone, and return its value."""
        try:
            value = type(default)(self.given.get(name, default))
        except ValueError:
            raise InputError(f"{name}:={self.given[name]} is not a number") from None
        self._declare(name, value, description)
        return value

    def now(self) -> float:
        """Seconds for timeouts: simulated time, which may stand still, or else a clock that never jumps."""
        return self.get_clock().now().nanoseconds * 1e-9 if self.simulated_time else time.monotonic()

    def publisher(self, topic: topics.Topic) -> Any:
        kind = self.encoder.message_class(topic.type_name)
        self.announce(topic.name)
        return self.create_publisher(kind, topic.name, qos.between_stages(self.lockstep))

    def announce(self, topic: str) -> None:
        """Call this before making a publisher on one of the chain's topics, or a car takes it for a stranger's."""
        if self.config.graph.hardware:
            self.create_publisher(Empty, announcement(self.config.graph.chain, topic), qos.profile(1))

    def subscribe(
        self, topic: topics.Topic, callback: Callable[[Any], None], depth: int | None = None, raw: bool = False
    ) -> Watch:
        """Listen to one of the topics between the stages. With `raw` the messages come as bytes."""
        profile = qos.between_stages(self.lockstep)
        if topic is topics.FRAME and not self.lockstep:
            profile = qos.profile(qos.LIVE_DEPTH, reliable=False)  # anyone may publish frames, in either way
        profile.depth = depth or profile.depth
        return self.listen(self.encoder.message_class(topic.type_name), topic.name, callback, profile, raw=raw)

    def listen(
        self,
        kind: Any,
        name: str,
        callback: Callable[[Any], None],
        profile: QoSProfile,
        timeout: float = SILENCE,
        required: bool = True,
        raw: bool = False,
    ) -> Watch:
        """Subscribe, and report the topic by name when it is silent or its QoS does not match."""
        watch = Watch(timeout, required)

        def receive(message: Any) -> None:
            watch.heard, watch.mismatch = self.now(), ""
            callback(message)

        def mismatched(event: Any) -> None:
            watch.mismatch = qos_policy_name_from_kind(event.last_policy_kind)

        events = SubscriptionEventCallbacks(incompatible_qos=mismatched)
        watch.subscription = self.create_subscription(kind, name, receive, profile, event_callbacks=events, raw=raw)
        self._watches.append(watch)
        return watch

    def report(self, subject: str, text: str, level: Level = Level.ERROR, hold: float = HOLD) -> None:
        """Put a fault in the diagnostics for `hold` seconds; an empty text reports nothing."""
        if text and self._health.report(subject, text, level, time.monotonic(), hold):
            self.get_logger().warning(text)

    def resolve(self, subject: str) -> None:
        self._health.clear(subject)

    def poll(self) -> float:
        """Do what is due. Returns the seconds until it should be called again; any message brings that forward."""
        return math.inf

    def close(self) -> None:
        """Last work, while the node can still publish."""

    def attend(self) -> float:
        """`poll`, and look after the diagnostics."""
        wait = self.poll()
        now = time.monotonic()
        if now - self._checked >= CHECK_PERIOD:
            self._checked = now
            self._check_topics(now - self._started > STARTUP)
            self._publish_health(now)
        return min(max(wait, 1e-4), CHECK_PERIOD)

    def _declare(self, name: str, value: Any, description: str, allowed: str = "") -> None:
        if self.has_parameter(name):
            self.undeclare_parameter(name)
        about = ParameterDescriptor(description=description, additional_constraints=allowed, read_only=True)
        about.dynamic_typing = value is None
        self.declare_parameter(name, value, about, ignore_override=True)

    def _check_topics(self, started: bool) -> None:
        now = self.now()
        for watch in self._watches:
            name = watch.subscription.topic_name
            if watch.heard is not None:
                watch.heard = min(watch.heard, now)  # simulated time may jump back
            silent = watch.heard is None or now - watch.heard > watch.timeout
            if silent and watch.mismatch:
                self.report(name, f"{name} is published with an incompatible QoS ({watch.mismatch})")
            elif silent and not self.lockstep and (watch.heard is not None or (started and watch.required)):
                absent = "" if watch.subscription.get_publisher_count() else ": nothing publishes it"
                self.report(name, f"{name} is silent{absent}")
            else:
                self.resolve(name)
        if not self._announced and all(w.subscription.get_publisher_count() for w in self._watches if w.required):
            self._announced = True
            self._ready.publish(String(data=self.get_name()))

    def _publish_health(self, now: float) -> None:
        level, text = self._health.summary(now)
        if not self._health.changed and now - self._published < DIAGNOSTIC_PERIOD:
            return
        self._health.changed, self._published = False, now
        status = DiagnosticStatus(level=bytes([level]), name=self.get_fully_qualified_name(), message=text)
        status.hardware_id = "handrail"
        status.values = [KeyValue(key=key, value=str(value)) for key, value in self.figures.items()]
        message = DiagnosticArray(status=[status])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)
