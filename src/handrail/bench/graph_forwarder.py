"""A node with a stage's topics and none of its work: for each frame it publishes the message that the stage did.

`python -m handrail.bench.graph_forwarder STAGE FOLDER`
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from handrail.messages import topics
from handrail.messages.codec import Encoder
from handrail.ros import workspace
from handrail.signals.cycle import Cycle

workspace.activate(["handrail_msgs"])

from handrail_msgs.msg import Command  # noqa: E402
from rclpy.serialization import deserialize_message, serialize_message  # noqa: E402
from std_srvs.srv import SetBool  # noqa: E402

from handrail.ros import qos  # noqa: E402
from handrail.ros.node import HandrailNode  # noqa: E402
from handrail.ros.spin import run  # noqa: E402

# What sets each stage off, what it publishes, and what else it hears.
SHAPE = {
    "perception": (topics.FRAME, topics.SCENE, [topics.DECISION]),
    "driver_model": (topics.SCENE, topics.DRIVER, []),
    "behaviour": (topics.SCENE, topics.BEHAVIOUR, []),
    "threat": (topics.SCENE, topics.THREAT, [topics.DRIVER, topics.BEHAVIOUR]),
    "controller": (topics.THREAT, topics.REQUEST, []),
    "actuator": (topics.REQUEST, topics.DECISION, [topics.FRAME]),
}


def store_samples(folder: Path, cycles: Sequence[Cycle]) -> None:
    encoder = Encoder.for_rclpy()
    for index, cycle in enumerate(cycles):
        results = (cycle.threat.scene, cycle.driver, cycle.behaviour, cycle.threat, cycle.request, cycle.decision)
        for name, result in zip(SHAPE, results, strict=True):
            (folder / f"{name}-{index:05}.cdr").write_bytes(serialize_message(encoder.encode(result)))


class Forwarder(HandrailNode):
    def __init__(self, name: str, folder: Path) -> None:
        super().__init__(name)
        source, result, others = SHAPE[name]
        kind = self.encoder.message_class(result.type_name)
        self._samples = [deserialize_message(path.read_bytes(), kind) for path in sorted(folder.glob(f"{name}-*.cdr"))]
        self._results, self._commands = self.publisher(result), None
        if name == "actuator":
            self._commands = self.create_publisher(Command, topics.COMMAND, qos.profile(qos.LIVE_DEPTH))
            self.create_service(SetBool, topics.ARM, lambda _, reply: reply)
        self.subscribe(source, self._forward)
        for topic in others:
            self.subscribe(topic, lambda _: None)

    def _forward(self, message: Any) -> None:
        sample = self._samples[(message.sequence - 1) % len(self._samples)]
        sample.header, sample.sequence = message.header, message.sequence
        if self._commands:
            self._commands.publish(Command(header=message.header))
        self._results.publish(sample)


if __name__ == "__main__":
    run(lambda: Forwarder(sys.argv[1], Path(sys.argv[2])))
