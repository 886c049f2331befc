"""rosbag2's SQLite storage, of every schema version."""

import shutil
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path

from handrail.errors import InputError
from handrail.logs.bags.storage import MAX_TOPICS, Record, Storage, Topic, full_type

MAGIC = b"SQLite format 3\0"
_JOURNALS = ("-wal", "-journal")


class SqliteFile(Storage):
    def __init__(self, path: Path, name: str) -> None:
        super().__init__(path, name)
        self._topics: dict[int, Topic] = {}
        self._last_id = 0  # of the rows that can be read
        self._in_order = True
        self._recover_journal()
        with closing(self._connect()) as database:
            try:
                self._read_topics(database)
            except sqlite3.DatabaseError as error:
                if not self._cut_off():
                    raise InputError(f"{name}: an SQLite file, but not a readable rosbag2: {error}") from None
            self._take_stock(database)
        if self._cut_off():
            self._damaged("is cut off; what comes before the cut is read")

    def records(self, names: Collection[str]) -> Iterator[Record]:
        wanted = ",".join(str(number) for number, topic in self._topics.items() if topic.name in names)
        if not wanted or not self._last_id:
            return
        # The index of times lies all over the file, so a damaged one is read in the order of its rows.
        order = "id" if self._in_order or self.damage else "timestamp, id"
        query = f"SELECT timestamp, topic_id, data FROM messages WHERE topic_id IN ({wanted}) ORDER BY {order}"
        with closing(self._connect()) as database:
            try:
                for time, number, data in database.execute(query):
                    if isinstance(time, int) and isinstance(data, bytes):
                        yield Record(time, self._topics[number], data)
            except sqlite3.DatabaseError:
                self._met_damage()

    def _connect(self) -> sqlite3.Connection:
        # `immutable` keeps SQLite from making lock and journal files beside the user's.
        database = sqlite3.connect(f"{self.path.resolve().as_uri()}?immutable=1", uri=True, check_same_thread=False)
        database.text_factory = lambda text: text.decode(errors="replace")
        database.execute("PRAGMA writable_schema=ON")  # its side effect: a file shorter than its header says is opened
        return database

    def _recover_journal(self) -> None:
        """A recorder that died leaves its last messages in a journal. Applying that writes, so it is done to a copy."""
        journals = [Path(f"{self.path}{suffix}") for suffix in _JOURNALS]
        journals = [journal for journal in journals if journal.is_file() and journal.stat().st_size]
        if not journals:
            return
        self._scratch = tempfile.TemporaryDirectory(prefix="handrail-")
        for file in (self.path, *journals):
            shutil.copyfile(file, Path(self._scratch.name, file.name))
        self.path = Path(self._scratch.name, self.path.name)
        with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(self.path)) as database:
            database.execute("SELECT count(*) FROM sqlite_master").fetchall()
            database.execute("PRAGMA journal_mode=DELETE").fetchall()
        self._damaged("was not closed, as when a recording is cut off; it is read together with its journal")

    def _read_topics(self, database: sqlite3.Connection) -> None:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not {"topics", "messages"} <= tables:
            raise sqlite3.DatabaseError("it has no tables of topics and messages")
        definitions = {}
        if "message_definitions" in tables:
            with suppress(sqlite3.DatabaseError):
                query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
                definitions = dict(database.execute(query))
        query = f"SELECT id, name, type, serialization_format FROM topics LIMIT {MAX_TOPICS + 1}"
        for number, name, kind, encoding in database.execute(query):
            topic = Topic(str(name), full_type(str(kind)), str(encoding), str(definitions.get(kind) or ""))
            self._topics[number] = topic
            self.counts[topic] += 0

    def _take_stock(self, database: sqlite3.Connection) -> None:
        try:
            for row, number, time in database.execute("SELECT id, topic_id, timestamp FROM messages ORDER BY id"):
                if number in self._topics and isinstance(time, int):
                    self.counts[self._topics[number]] += 1
                    self._in_order = self._in_order and (self.end is None or time >= self.end)
                    self._covers(time, time)
                    self._last_id = row
        except sqlite3.DatabaseError:
            self._met_damage()

    def _met_damage(self) -> None:
        if not self._cut_off():
            self._damaged("is corrupt; what comes before the fault is read")

    def _cut_off(self) -> bool:
        with self.path.open("rb") as file:
            header = file.read(32)
        page_size, pages = int.from_bytes(header[16:18], "big"), int.from_bytes(header[28:32], "big")
        return len(header) < 32 or self.path.stat().st_size < pages * (65536 if page_size == 1 else page_size)
