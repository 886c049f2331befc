"""The scene for RViz and Foxglove. A node of its own, so that drawing never delays a command."""

import time
from typing import Any

from visualization_msgs.msg import MarkerArray

from handrail.errors import InputError
from handrail.frame import Decision
from handrail.messages import topics
from handrail.messages.codec import decode
from handrail.report.markers import Markers
from handrail.ros import qos
from handrail.ros.node import HandrailNode
from handrail.ros.ordering import Feedback, key_of
from handrail.signals.request import Request
from handrail.signals.threat import Threat

PERIOD = 0.1  # s


class MarkersNode(HandrailNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("markers", **options)
        self._markers = Markers(self.encoder, self.config.vehicle)
        self._threats, self._requests = Feedback(), Feedback()
        self._drawn = 0.0
        self._picture = self.create_publisher(MarkerArray, topics.MARKERS, qos.profile(1))
        self.subscribe(topics.THREAT, self._threats.add)
        self.subscribe(topics.REQUEST, self._requests.add)
        self.subscribe(topics.DECISION, self._draw)

    def _draw(self, decision: Any) -> None:
        threat, request = self._threats.answer_to(key_of(decision)), self._requests.answer_to(key_of(decision))
        if threat and request and time.monotonic() - self._drawn >= PERIOD and self._picture.get_subscription_count():
            self._drawn = time.monotonic()
            try:
                results = decode(Threat, threat), decode(Request, request), decode(Decision, decision)
            except InputError as error:
                self.report("draw", str(error))
            else:
                self._picture.publish(self._markers.message(*results))
