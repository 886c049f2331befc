"""What logs in bags have in common."""

from collections.abc import Collection, Iterator
from typing import Any

from handrail.logs.bags.bag import Bag
from handrail.logs.bags.decoding import Decoder
from handrail.logs.bags.storage import Record
from handrail.logs.log import Log


class BagLog(Log):
    def __init__(self, bag: Bag) -> None:
        super().__init__(bag.path)
        self.bag, self.format = bag, bag.format
        self._decoder = Decoder()

    def messages(self, names: Collection[str]) -> Iterator[tuple[Record, Any]]:
        """The messages of these topics that can be decoded; `notes` counts the rest."""
        self._decoder.failures.clear()
        for record in self.bag.records(names):
            if (message := self._decoder.decode(record)) is not None:
                yield record, message

    def contents(self) -> dict[str, Any]:
        counts: dict[tuple[str, str], int] = {}
        for topic, count in sorted(self.bag.counts.items()):
            counts[topic.name, topic.type] = counts.get((topic.name, topic.type), 0) + count
        return {
            "messages": self.bag.messages,
            "duration": (self.bag.end - self.bag.start) * 1e-9,
            "topics": [{"name": name, "type": kind, "messages": count} for (name, kind), count in counts.items()],
        }

    def notes(self) -> list[str]:
        return self.bag.notes + self._decoder.notes()

    def close(self) -> None:
        self.bag.close()
