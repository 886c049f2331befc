"""MCAP storage (https://mcap.dev/spec).

The `mcap` library reads the index. The records are walked here, because its readers give up a whole chunk that is cut
off, and cannot put a file without an index in order of time.
"""

import struct
import zlib
from collections import Counter
from collections.abc import Collection, Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.reader import SeekingReader
from mcap.records import Channel, Schema

from handrail.errors import InputError
from handrail.logs.bags.compression import unpacked
from handrail.logs.bags.storage import MAX_BLOCK, Block, Record, Storage, Topic, full_type, in_time_order

MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
_CHUNK = struct.Struct("<QQQII")  # start, end, unpacked size, checksum, length of the compression's name
_LOOSE_BLOCK = 2**20  # bytes of messages outside chunks that are read together
_MALFORMED = (McapError, struct.error, ValueError, OverflowError, OSError, MemoryError)


class McapFile(Storage):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(path, name)
        self._schemas: dict[int, Schema] = {}
        self._topics: dict[int, Topic] = {}
        self._blocks: list[Block] = []
        self._size = path.stat().st_size
        with path.open("rb") as file:
            counts = self._from_index(file) or self._scan(file)
        for channel, topic in self._topics.items():
            self.counts[topic] += counts.get(channel, 0)

    def records(self, names: Collection[str]) -> Iterator[Record]:
        wanted = {channel: topic for channel, topic in self._topics.items() if topic.name in names}
        blocks = [b for b in self._blocks if b.channels is None or not wanted.keys().isdisjoint(b.channels)]
        with self.path.open("rb") as file:

            def read(block: Block) -> Iterator[Record]:
                self._check_size(block.length)
                file.seek(block.offset)
                for opcode, body in self._flattened(memoryview(file.read(block.length))):
                    if opcode == Opcode.MESSAGE and len(body) >= _MESSAGE.size:
                        channel, _, time, _ = _MESSAGE.unpack_from(body)
                        if channel in wanted:
                            yield Record(time, wanted[channel], bytes(body[_MESSAGE.size :]))

            yield from in_time_order(blocks, read)

    def _from_index(self, file: BinaryIO) -> dict[int, int] | None:
        """Each channel's count, where the file has a whole index."""
        file.seek(max(self._size - len(MAGIC), 0))
        if file.read() != MAGIC:
            return None
        try:
            file.seek(0)
            index = SeekingReader(file, record_size_limit=MAX_BLOCK).get_summary()
        except _MALFORMED:
            return None
        if not (index and index.statistics and index.chunk_indexes):
            return None
        counts = index.statistics.channel_message_counts
        if sum(counts.values()) != index.statistics.message_count or not counts.keys() <= index.channels.keys():
            return None
        if any(channel.schema_id not in (0, *index.schemas) for channel in index.channels.values()):
            return None
        self._schemas = index.schemas
        for channel in index.channels.values():
            self._add_channel(channel)
        for chunk in index.chunk_indexes:
            channels = tuple(chunk.message_index_offsets) or None
            self._blocks.append(Block(chunk.message_start_time, chunk.chunk_start_offset, chunk.chunk_length, channels))
        if index.statistics.message_count:
            self._covers(index.statistics.message_start_time, index.statistics.message_end_time)
        return counts

    def _scan(self, file: BinaryIO) -> dict[int, int]:
        counts: Counter[int] = Counter()
        offset, loose = len(MAGIC), False
        while True:
            file.seek(offset)
            head = file.read(_RECORD.size)
            opcode, length = _RECORD.unpack(head) if len(head) == _RECORD.size else (0, 0)
            if opcode in (Opcode.DATA_END, Opcode.FOOTER):
                return counts
            if opcode == 0:  # the end, or the zeros that a file system leaves after power loss
                self._damaged("is cut off; what comes before the cut is read")
                return counts
            length = min(length, self._size - offset - _RECORD.size)
            if opcode in (Opcode.CHUNK, Opcode.MESSAGE, Opcode.SCHEMA, Opcode.CHANNEL):
                self._check_size(length)
                times, channels = self._take_stock(memoryview(head + file.read(length)), counts)
                if times:
                    self._covers(min(times), max(times))
                    block = Block(min(times), offset, _RECORD.size + length, channels)
                    self._add_block(block, join=loose and opcode == Opcode.MESSAGE)
            offset, loose = offset + _RECORD.size + length, opcode == Opcode.MESSAGE

    def _add_block(self, block: Block, join: bool) -> None:
        last = self._blocks[-1] if self._blocks else None
        if join and last and last.length < _LOOSE_BLOCK and last.offset + last.length == block.offset:
            last.start, last.length, last.channels = min(last.start, block.start), last.length + block.length, None
        else:
            self._blocks.append(block)

    def _take_stock(self, data: memoryview, counts: Counter[int]) -> tuple[list[int], set[int]]:
        times, channels = [], set()
        for opcode, body in self._flattened(data):
            try:
                if opcode == Opcode.MESSAGE:
                    channel, _, time, _ = _MESSAGE.unpack_from(body)
                    if channel in self._topics:
                        counts[channel] += 1
                        times.append(time)
                        channels.add(channel)
                elif opcode == Opcode.SCHEMA:
                    schema = Schema.read(ReadDataStream(BytesIO(body)))
                    self._schemas[schema.id] = schema
                elif opcode == Opcode.CHANNEL:
                    self._add_channel(Channel.read(ReadDataStream(BytesIO(body))))
            except _MALFORMED:
                self._damaged("has a malformed record, which is left out")
        return times, channels

    def _add_channel(self, channel: Channel) -> None:
        schema = self._schemas.get(channel.schema_id)
        name, definition = (schema.name, schema.data.decode(errors="replace")) if schema else ("", "")
        self._topics[channel.id] = Topic(channel.topic, full_type(name), channel.message_encoding, definition)

    def _flattened(self, data: memoryview, in_chunk: bool = False) -> Iterator[tuple[int, memoryview]]:
        """The whole records in some bytes, with a chunk replaced by the records in it."""
        offset = 0
        while offset + _RECORD.size <= len(data):
            opcode, length = _RECORD.unpack_from(data, offset)
            offset += _RECORD.size + length
            body = data[offset - length : offset]
            if opcode == 0:
                return
            if opcode == Opcode.CHUNK and not in_chunk:
                yield from self._flattened(self._chunk(body, cut=len(body) < length), in_chunk=True)
            elif len(body) == length:
                yield opcode, body

    def _chunk(self, body: memoryview, cut: bool) -> memoryview:
        if len(body) < _CHUNK.size:
            return body[:0]
        _, _, size, checksum, name_length = _CHUNK.unpack_from(body)
        start = _CHUNK.size + name_length + 8
        if start > len(body):
            return body[:0]
        self._check_size(size)
        length = int.from_bytes(body[start - 8 : start], "little")
        try:
            compression = bytes(body[_CHUNK.size : start - 8]).decode(errors="replace")
            content = unpacked(bytes(body[start : start + length]), compression)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        if not cut and (len(content) != size or checksum not in (0, zlib.crc32(content))):
            self._damaged("has a corrupt chunk, whose messages are left out")
            return body[:0]
        return memoryview(content)
