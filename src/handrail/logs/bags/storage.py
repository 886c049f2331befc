"""What the storage formats have in common."""

import heapq
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from handrail.errors import InputError

MAX_BLOCK = 2**30  # bytes in one chunk or message, unpacked; recorders write about 1 MB, or one camera frame
MAX_TOPICS = 20_000


class Topic(NamedTuple):
    name: str
    type: str  # such as nav_msgs/msg/Odometry, for ROS 1 too
    encoding: str = "cdr"  # or ros1
    definition: str = ""  # empty where the bag carries none


class Record(NamedTuple):
    time: int  # ns, when it was recorded
    topic: Topic
    data: bytes


@dataclass(slots=True)
class Block:
    """A stretch of a file that is read in one piece."""

    start: int  # ns of its earliest message
    offset: int
    length: int
    channels: Collection[int] | None  # None where the index does not say


class Storage(ABC):
    """One file of a bag. Building it takes stock from the file itself, since `metadata.yaml` can be wrong or absent."""

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path, name  # `path` may be an unpacked copy; `name` is the user's
        self.counts: Counter[Topic] = Counter()
        self.start: int | None = None  # ns
        self.end: int | None = None
        self.damage: list[str] = []  # grows if reading meets more

    @abstractmethod
    def records(self, names: Collection[str]) -> Iterator[Record]:
        """The messages of these topics, undecoded, in the order of their times."""

    def _covers(self, start: int, end: int) -> None:
        self.start = start if self.start is None else min(self.start, start)
        self.end = end if self.end is None else max(self.end, end)

    def _damaged(self, how: str) -> None:
        if (note := f"{self.name} {how}") not in self.damage and len(self.damage) < 10:
            self.damage.append(note)

    def _check_size(self, size: int) -> None:
        if size > MAX_BLOCK:
            raise InputError(f"{self.name}: a chunk or message is larger than the limit of {MAX_BLOCK >> 20} MB")


def in_time_order(blocks: Iterable[Block], read: Callable[[Block], Iterable[Record]]) -> Iterator[Record]:
    """Merge blocks whose times may overlap, holding only those that do."""
    waiting: list[tuple[int, int, Record]] = []
    order = count()  # equal times keep the order of the file
    for block in sorted(blocks, key=lambda block: (block.start, block.offset)):
        while waiting and waiting[0][0] <= block.start:
            yield heapq.heappop(waiting)[2]
        for record in read(block):
            heapq.heappush(waiting, (record.time, next(order), record))
    while waiting:
        yield heapq.heappop(waiting)[2]


def full_type(name: str) -> str:
    """`nav_msgs/Odometry`, as ROS 1 and early ROS 2 write it, to `nav_msgs/msg/Odometry`."""
    return name.replace("/", "/msg/") if name.count("/") == 1 else name
