"""ROS 1 bags, format 2.0.

The records are walked here because `rosbags` holds an index of every message in memory, and refuses a recording that
was cut off before its index was written.
"""

import struct
from collections import Counter
from collections.abc import Collection, Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from handrail.logs.bags.compression import unpacked
from handrail.logs.bags.storage import Block, Record, Storage, Topic, full_type, in_time_order

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _BAG_HEADER, _INDEX, _CHUNK, _CHUNK_INFO, _CONNECTION = range(2, 8)
_MAX_HEADER = 2**20  # bytes


class _Entry(NamedTuple):
    """A record, whose data is `length` bytes from `offset`."""

    opcode: int
    fields: dict[bytes, bytes]
    start: int
    offset: int
    length: int

    def number(self, name: bytes) -> int:
        return int.from_bytes(self.fields.get(name, b""), "little")

    def time(self, name: bytes = b"time") -> int:
        nanoseconds, seconds = divmod(self.number(name), 2**32)
        return seconds * 10**9 + nanoseconds


class Ros1File(Storage):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(path, name)
        self._topics: dict[int, Topic] = {}
        self._blocks: list[Block] = []
        self._size = path.stat().st_size
        self._counts: Counter[int] = Counter()
        with path.open("rb") as file:
            header = next(_entries(file, len(MAGIC), self._size), None)
            if not (header and self._from_index(file, header)):
                self._scan(file)
                self._damaged("is cut off before its index; what comes before the cut is read")
        for connection, topic in self._topics.items():
            self.counts[topic] += self._counts[connection]

    def records(self, names: Collection[str]) -> Iterator[Record]:
        wanted = {connection: topic for connection, topic in self._topics.items() if topic.name in names}
        with self.path.open("rb") as file:

            def read(block: Block) -> Iterator[Record]:
                chunk = next(_entries(file, block.offset, self._size), None)
                if chunk is None or chunk.opcode != _CHUNK:
                    self._damaged("has a corrupt chunk, some of whose messages are left out")
                    return
                for entry, data in self._inside(file, chunk):
                    if entry.opcode == _MESSAGE and (topic := wanted.get(entry.number(b"conn"))):
                        yield Record(entry.time(), topic, bytes(data))

            yield from in_time_order((b for b in self._blocks if not wanted.keys().isdisjoint(b.channels or ())), read)

    def _from_index(self, file: BinaryIO, header: _Entry) -> bool:
        """Take stock from the index at the end, if it is whole."""
        chunks = []
        position = header.number(b"index_pos")
        for entry in _entries(file, position, self._size) if position else ():
            if entry.offset + entry.length > self._size or entry.opcode not in (_CONNECTION, _CHUNK_INFO):
                return False
            self._check_size(entry.length)
            data = file.read(entry.length)
            if entry.opcode == _CONNECTION:
                self._add_connection(entry, data)
            else:
                chunks.append((entry, dict(np.frombuffer(data, "<u4", len(data) // 8 * 2).reshape(-1, 2).tolist())))
        if not 0 < position <= self._size or len(chunks) != header.number(b"chunk_count"):
            return False
        for entry, counts in chunks:
            start, end = entry.time(b"start_time"), entry.time(b"end_time")
            self._blocks.append(Block(start, entry.number(b"chunk_pos"), 0, tuple(counts)))
            self._counts.update(counts)
            self._covers(start, end)
        return True

    def _scan(self, file: BinaryIO) -> None:
        for chunk in _entries(file, len(MAGIC), self._size):
            if chunk.opcode != _CHUNK:
                continue
            times, connections = [], set()
            for entry, data in self._inside(file, chunk):
                if entry.opcode == _CONNECTION:
                    self._add_connection(entry, bytes(data))
                elif entry.opcode == _MESSAGE:
                    times.append(entry.time())
                    connections.add(entry.number(b"conn"))
                    self._counts[entry.number(b"conn")] += 1
            if times:
                self._blocks.append(Block(min(times), chunk.start, 0, connections))
                self._covers(min(times), max(times))
            if not chunk.length:
                return

    def _inside(self, file: BinaryIO, chunk: _Entry) -> Iterator[tuple[_Entry, memoryview]]:
        # The recorder fills in a chunk's length when it closes it, so an open one runs to the end of the file.
        length = min(chunk.length or self._size, self._size - chunk.offset)
        self._check_size(max(length, chunk.number(b"size")))
        file.seek(chunk.offset)
        content = unpacked(file.read(length), chunk.fields.get(b"compression", b"").decode(errors="replace"))
        if length == chunk.length and len(content) != chunk.number(b"size"):
            self._damaged("has a corrupt chunk, some of whose messages are left out")
        for entry in _entries(BytesIO(content), 0, len(content)):
            if entry.offset + entry.length <= len(content):
                yield entry, memoryview(content)[entry.offset : entry.offset + entry.length]

    def _add_connection(self, entry: _Entry, data: bytes) -> None:
        about = {key: value.decode(errors="replace") for key, value in _fields(data).items()}
        name = entry.fields.get(b"topic", b"").decode(errors="replace")
        kind, definition = full_type(about.get(b"type", "")), about.get(b"message_definition", "")
        self._topics[entry.number(b"conn")] = Topic(name, kind, "ros1", definition)


def _entries(file: BinaryIO, start: int, end: int) -> Iterator[_Entry]:
    """The records from `start` whose headers are whole. Each is yielded with the file at its data."""
    while start + 8 <= end:
        file.seek(start)
        (size,) = struct.unpack("<I", file.read(4))
        if not 0 < size <= min(_MAX_HEADER, end - start - 8):
            return
        fields = _fields(file.read(size))
        (length,) = struct.unpack("<I", file.read(4))
        yield _Entry(int.from_bytes(fields.get(b"op", b""), "little"), fields, start, start + 8 + size, length)
        start += 8 + size + length


def _fields(header: bytes) -> dict[bytes, bytes]:
    fields, offset = {}, 0
    while offset + 4 <= len(header):
        end = offset + 4 + int.from_bytes(header[offset : offset + 4], "little")
        name, _, value = header[offset + 4 : end].partition(b"=")
        fields[name], offset = value, end
    return fields
