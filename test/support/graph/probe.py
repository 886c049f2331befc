"""A test's own node. It runs only while the test waits, so nothing in a test is concurrent."""

import time
from collections import defaultdict
from importlib import import_module

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import SetBool

from handrail.ros.nodes import NODES
from support.graph.launched import PATIENCE

LATCHED = QoSProfile(depth=50, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Probe:
    def __init__(self, domain=None, namespace=""):
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO)
        self.node = Node("probe", namespace=namespace, context=self.context, start_parameter_services=False)
        self.hosted = []
        self.attendants = []  # more to call while waiting
        self._executor = SingleThreadedExecutor(context=self.context)
        self._executor.add_node(self.node)
        self.health = {}  # the latest DiagnosticStatus of each node
        self.complaints = defaultdict(set)
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._diagnosed, 100)
        self._arm = self.node.create_client(SetBool, "handrail/arm")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for node in self.hosted:
            node.close()
        self._executor.shutdown()
        for node in (*self.hosted, self.node):
            node.destroy_node()
        self.context.shutdown()

    def host(self, names, parameters):
        """Run Handrail's nodes in this process, where a virtual CAN bus or a patched solver can reach them."""
        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        for name in names:
            node_class = getattr(import_module(f"handrail.ros.nodes.{name}"), NODES[name].node_class)
            self.hosted.append(node_class(context=self.context, parameter_overrides=overrides))
            self._executor.add_node(self.hosted[-1])

    def collect(self, kind, topic, qos=1000):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def wait(self, condition, seconds):
        """Whether the condition came true in that time."""
        end = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > end:
                return False
            self._executor.spin_once(timeout_sec=0.01)
            for attendant in (*self.hosted, *self.attendants):
                attendant.attend()
        return True

    def pause(self, seconds):
        self.wait(lambda: False, seconds)

    def until(self, condition, what="the condition", meanwhile=None):
        end = time.monotonic() + PATIENCE
        while not self.wait(condition, 0.02):
            assert time.monotonic() < end, f"gave up on {what}; diagnostics: {dict(self.complaints)}"
            if meanwhile:
                meanwhile()

    def complained(self, node, text):
        return any(text in message for message in self.complaints[node])

    def expect(self, node, text, meanwhile=None):
        self.until(lambda: self.complained(node, text), f"'{text}' from {node}", meanwhile)

    def call(self, client, request):
        """Asks again if need be: a reply that is sent before discovery is complete is lost."""
        self.until(client.service_is_ready, client.srv_name)
        for _ in range(PATIENCE // 10):
            future = client.call_async(request)
            if self.wait(future.done, 10):
                return future.result()
        raise AssertionError(f"{client.srv_name} does not answer")

    def arm(self, armed=True):
        assert self.call(self._arm, SetBool.Request(data=armed)).success

    def _diagnosed(self, message):
        for status in message.status:
            name = status.name.rpartition("/")[2]
            self.health[name] = status
            if status.level != status.OK:
                self.complaints[name].add(status.message)
