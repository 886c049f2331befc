"""A rosbag2 folder in MCAP that carries its message definitions."""

import os
from pathlib import Path
from typing import Any

import yaml
from mcap.writer import IndexType, Writer
from rosbags.typesys.store import Typestore

from handrail.files.atomic import write_atomically

STORAGE = "bag_0.mcap"
# Version 5 is the newest that Humble reads, and every later release reads it too.
_METADATA_VERSION = 5
_FOREVER = {"sec": 9223372036, "nsec": 854775807}
_KEEP_LAST, _RELIABLE, _TRANSIENT_LOCAL, _VOLATILE, _AUTOMATIC = 1, 1, 1, 2, 1  # rmw's QoS policies


class BagWriter:
    """Messages must come in the order of their times. `metadata.yaml` is written last, as rosbag2 does."""

    def __init__(self, folder: Path, typestore: Typestore) -> None:
        folder.mkdir()
        self._folder, self._typestore = folder, typestore
        self._file = (folder / STORAGE).open("xb")
        self._mcap = Writer(self._file, index_types=IndexType.ALL)
        self._mcap.start(profile="ros2", library="handrail")
        self._channels: dict[str, tuple[int, dict[str, Any]]] = {}
        self._first: int | None = None
        self._last = 0

    def write(self, topic: str, nanoseconds: int, message: Any, latched: bool = False) -> None:
        """Add a message of the typestore's classes."""
        type_name = message.__msgtype__
        self.write_bytes(topic, nanoseconds, type_name, self._typestore.serialize_cdr(message, type_name), latched)

    def write_bytes(self, topic: str, nanoseconds: int, type_name: str, data: Any, latched: bool = False) -> None:
        channel, entry = self._channels.get(topic) or self._add_channel(topic, type_name, latched)
        self._mcap.add_message(channel, nanoseconds, data, nanoseconds)
        entry["message_count"] += 1
        self._first, self._last = nanoseconds if self._first is None else self._first, nanoseconds

    def finish(self) -> None:
        self._mcap.finish()
        self._file.flush()
        os.fsync(self._file.fileno())
        self._file.close()
        topics = [entry for _, entry in self._channels.values()]

        def extent() -> dict[str, Any]:
            return {
                "starting_time": {"nanoseconds_since_epoch": self._first or 0},
                "duration": {"nanoseconds": self._last - (self._first or 0)},
                "message_count": sum(entry["message_count"] for entry in topics),
            }

        information = {
            "version": _METADATA_VERSION,
            "storage_identifier": "mcap",
            **extent(),
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": [STORAGE],
            "files": [{"path": STORAGE, **extent()}],
        }
        text = yaml.safe_dump({"rosbag2_bagfile_information": information}, sort_keys=False)
        write_atomically(self._folder / "metadata.yaml", text)

    def abandon(self) -> None:
        self._file.close()

    def _add_channel(self, topic: str, type_name: str, latched: bool) -> tuple[int, dict[str, Any]]:
        definition, _ = self._typestore.generate_msgdef(type_name, ros_version=2)
        schema = self._mcap.register_schema(type_name, "ros2msg", definition.encode())
        qos = _qos(latched)
        channel = self._mcap.register_channel(topic, "cdr", schema, {"offered_qos_profiles": qos})
        about = {"name": topic, "type": type_name, "serialization_format": "cdr", "offered_qos_profiles": qos}
        self._channels[topic] = channel, {"topic_metadata": about, "message_count": 0}
        return self._channels[topic]


def _qos(latched: bool) -> str:
    profile = {
        "history": _KEEP_LAST,
        "depth": 10,
        "reliability": _RELIABLE,
        "durability": _TRANSIENT_LOCAL if latched else _VOLATILE,
        "deadline": dict(_FOREVER),
        "lifespan": dict(_FOREVER),
        "liveliness": _AUTOMATIC,
        "liveliness_lease_duration": dict(_FOREVER),
        "avoid_ros_namespace_conventions": False,
    }
    return yaml.safe_dump([profile], sort_keys=False).strip()
