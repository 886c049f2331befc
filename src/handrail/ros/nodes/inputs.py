"""A car's standard topics, and its CAN bus, in; frames out."""

from functools import partial
from itertools import count
from typing import Any

import handrail_msgs.msg
from derived_object_msgs.msg import ObjectArray
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu

from handrail.errors import InputError
from handrail.frame import DriverInput, Frame, Lane
from handrail.messages import topics
from handrail.messages.codec import decode
from handrail.ros import qos
from handrail.ros.node import HandrailNode
from handrail.ros.source_node import first_sequence
from handrail.vehicle.assembler import FrameAssembler


class InputsNode(HandrailNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("inputs", **options)
        inputs = self.config.inputs
        self._assembler = FrameAssembler(inputs)
        self._sequence = count(first_sequence())
        self._frames = self.publisher(topics.FRAME)
        listen = partial(self.listen, profile=qos.profile(1, inputs.reliability == "reliable"), timeout=inputs.timeout)
        listen(Odometry, "odometry", self._odometry)
        listen(Imu, "imu", partial(self._put, "imu"), required=False)
        listen(ObjectArray, "objects", partial(self._put, "objects"))
        listen(handrail_msgs.msg.Lane, "lane", partial(self._put_decoded, "lane", Lane), required=False)
        self._controls = None
        if inputs.driver == "can":
            from handrail.vehicle.can.controls import CanControls

            self._controls = CanControls(self.config)
        else:
            listen(handrail_msgs.msg.DriverInput, "driver", partial(self._put_decoded, "driver", DriverInput))

    def poll(self) -> float:
        self._read_controls()
        self._publish(self._assembler.overdue(self.now()))
        return 0.5 / self.config.inputs.rate

    def close(self) -> None:
        if self._controls:
            self._controls.close()

    def _put(self, name: str, message: Any) -> None:
        self._assembler.put(name, message, self.now())

    def _put_decoded(self, name: str, kind: type, message: Any) -> None:
        try:
            self._put(name, decode(kind, message))
        except InputError as error:
            self._put(name, None)
            self.report(name, f"{self.resolve_topic_name(name)}: {error}")

    def _odometry(self, message: Any) -> None:
        self._read_controls()
        self._publish(self._assembler.odometry(message, self.now()))

    def _read_controls(self) -> None:
        if self._controls:
            driver, fault = self._controls.read(self.now())
            self._put("driver", driver)
            self.report("controls", fault)

    def _publish(self, frame: Frame | None) -> None:
        if frame is not None:
            self._frames.publish(self.encoder.encode(frame, next(self._sequence)))
            self.report("objects", self._assembler.problem)
