"""Bags that hold Handrail's own topics: a run's folder, or `ros2 bag record` of the graph."""

import json
import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from handrail.config import Config
from handrail.config.load import flatten
from handrail.errors import InputError
from handrail.frame import Decision, Frame
from handrail.logs.bag_log import BagLog
from handrail.logs.bags.bag import Bag
from handrail.logs.bags.decoding import is_current
from handrail.logs.bags.storage import Record
from handrail.logs.log import MAX_OBJECTS
from handrail.logs.run_format import END_TOPIC, START_TOPIC, VERSION
from handrail.messages.codec import decode
from handrail.messages.topics import CYCLE_TOPICS, FRAME, Topic
from handrail.messages.wire.reading import Packet, is_readable
from handrail.signals.cycle import Cycle

_PATIENCE = 50  # frames for which the rest of a cycle is waited for; a recorder may get topics in any order


def holds_frames(bag: Bag) -> bool:
    return any(topic.type == FRAME.type_name for topic in bag.topics)


class RecordedLog(BagLog):
    def __init__(self, bag: Bag) -> None:
        super().__init__(bag)
        # In a namespace, the topics keep their endings.
        frames = min((t.name for t in bag.topics if t.type == FRAME.type_name), key=lambda name: (len(name), name))
        space = frames.removesuffix(FRAME.name) if frames.endswith(FRAME.name) else "/"
        self._fields = {space + topic.name: field for field, topic in CYCLE_TOPICS.items() if topic is not FRAME}
        self._fields[frames] = "frame"
        self.has_decisions = any(self._fields.get(topic.name) == "decision" for topic in bag.topics)
        self.start = self._json(START_TOPIC)
        version = self.start.get("version", VERSION)
        if not isinstance(version, int) or version > VERSION:
            raise InputError(f"{bag.path}: a run of format {version!r:.20}, but this Handrail reads up to {VERSION}")
        self.name = str(self.start.get("name", self.name))
        config = self.start.get("config")
        recorded, known = flatten(config) if isinstance(config, dict) else {}, flatten(Config().model_dump())
        self.settings = {key: value for key, value in recorded.items() if key in known}
        self._unknown_settings = [key for key in recorded if key not in known]

    def end(self) -> dict[str, Any]:
        """The summary and the ghost; empty if the run was cut off, or recorded by another program."""
        return self._json(END_TOPIC)

    def frames(self, config: Config) -> Iterator[Frame]:
        for _, _, frame in self._values({"frame"}):
            yield frame

    def decisions(self) -> Iterator[Decision]:
        for _, _, decision in self._values({"decision"}):
            yield decision

    def cycles(self) -> Iterator[tuple[Frame, Decision, Cycle | None]]:
        """Each frame that was answered, with every stage's result where those were recorded."""
        waiting: dict[int, dict[str, Any]] = {}
        for sequence, field, value in self._values(CYCLE_TOPICS):
            if field in waiting.get(sequence, ()):  # the numbering has started again
                yield from _whole(waiting.values())
                waiting.clear()
            waiting.setdefault(sequence, {})[field] = value
            if len(waiting) > _PATIENCE:
                yield from _whole([waiting.pop(next(iter(waiting)))])
        yield from _whole(waiting.values())

    def contents(self) -> dict[str, Any]:
        return super().contents() | {"recorded_by": self.start.get("handrail")}

    def notes(self) -> list[str]:
        notes = super().notes()
        if self._unknown_settings:
            notes.append(
                f"recorded with settings that this Handrail does not have: {', '.join(self._unknown_settings)}"
            )
        if not self.settings:
            notes.append("the bag does not hold the configuration that it was recorded with; give it with --config")
        return notes

    def _values(self, fields: Collection[str]) -> Iterator[tuple[int, str, Any]]:
        self._decoder.failures.clear()
        for record in self.bag.records({name for name, field in self._fields.items() if field in fields}):
            field = self._fields[record.topic.name]
            try:
                sequence, value = self._read(record, CYCLE_TOPICS[field])
            except InputError:
                self._decoder.failures[record.topic.name] += 1
                continue
            if value is None:
                continue
            if field == "frame" and len(value.obstacles or ()) > MAX_OBJECTS:
                raise InputError(f"{self.path}: a frame has more than the limit of {MAX_OBJECTS} objects")
            yield sequence, field, value

    def _read(self, record: Record, topic: Topic) -> tuple[int, Any]:
        if record.topic.type == topic.type_name and is_current(record.topic) and is_readable(record.data):
            with suppress(InputError):  # what is wrong with it may be in a part that is marked as missing
                packet = Packet(record.data)
                return packet.sequence, packet.read(topic.carries)
        message = self._decoder.decode(record)
        value = message and decode(topic.carries, message)
        if isinstance(value, Decision) and not hasattr(message, "risk"):  # an older run must not seem free of risk
            value = replace(value, risk=math.nan)
        return getattr(message, "sequence", record.time), value

    def _json(self, topic: str) -> dict[str, Any]:
        for _, message in self.messages({topic}):
            try:
                content = json.loads(message.data)
            except (ValueError, TypeError, AttributeError, RecursionError):
                content = None
            if not isinstance(content, dict):
                raise InputError(f"{self.path}: {topic} does not hold a JSON object")
            return content
        return {}


def _whole(cycles: Collection[dict[str, Any]]) -> Iterator[tuple[Frame, Decision, Cycle | None]]:
    for parts in cycles:
        if "frame" in parts and "decision" in parts:
            yield parts["frame"], parts["decision"], Cycle(**parts) if len(parts) == len(CYCLE_TOPICS) else None
