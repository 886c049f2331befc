"""Bags written by other libraries than the one under test, and messages with every field at its default."""

import sqlite3

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

from handrail.logs.bags.decoding import known_types

TYPES = known_types()
ROS1_TYPES = get_typestore(Stores.ROS1_NOETIC)


def message(kind, store=TYPES, **fields):
    """Nested fields are named with a double underscore, such as `twist__linear__x`."""
    built = _default((Nodetype.NAME, kind.replace("/", "/msg/")), store)
    for path, value in fields.items():
        *parents, name = path.split("__")
        owner = built
        for parent in parents:
            owner = getattr(owner, parent)
        assert hasattr(owner, name), path
        setattr(owner, name, value)
    return built


def stamp(time):
    return message("builtin_interfaces/Time", sec=int(time), nanosec=round(time % 1 * 1e9))


def write_bag(path, records, storage="mcap", compression="none", definitions=True):
    """`records` are (seconds, topic, message)."""
    writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage.upper()])
    writer.set_compression(rosbag2.CompressionMode[compression.upper()], rosbag2.CompressionFormat.ZSTD)
    _write(writer, records, TYPES, TYPES.serialize_cdr)
    if not definitions:
        database = sqlite3.connect(next(path.glob("*.db3")))
        database.executescript("DROP TABLE message_definitions; DROP TABLE schema")
        database.close()
    return path


def write_ros1_bag(path, records, compression=None):
    writer = rosbag1.Writer(path)
    writer.chunk_threshold = 4096
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression.upper()])
    _write(writer, records, ROS1_TYPES, ROS1_TYPES.serialize_ros1)
    return path


def _write(writer, records, store, serialize):
    connections = {}
    with writer:
        for time, topic, item in records:
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, item.__msgtype__, typestore=store)
            writer.write(connections[topic], round(time * 1e9), serialize(item, item.__msgtype__))


def _default(description, store):
    node, detail = description
    if node == Nodetype.NAME:
        return store.types[detail](*(_default(field, store) for _, field in store.fielddefs[detail][1]))
    if node == Nodetype.BASE:
        return {"string": "", "bool": False, "float32": 0.0, "float64": 0.0}.get(detail[0], 0)
    element, count = detail[0], detail[1] if node == Nodetype.ARRAY else 0
    if element[0] == Nodetype.BASE and element[1][0] != "string":
        return np.zeros(count, element[1][0])
    return [_default(element, store) for _ in range(count)]
