"""A bag: one or more storage files, read as one stream. Nothing is ever written beside them."""

import heapq
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any

from handrail.errors import InputError
from handrail.files.yaml_file import load_yaml
from handrail.logs.bags import mcap_file, ros1_file, sqlite_file
from handrail.logs.bags.compression import ZSTD_MAGIC, unpack_file, unpacked
from handrail.logs.bags.storage import MAX_TOPICS, Record, Storage, Topic

METADATA = "metadata.yaml"
STORAGES: dict[bytes, tuple[str, Callable[[Path, str], Storage]]] = {
    mcap_file.MAGIC: ("rosbag2 (MCAP)", mcap_file.McapFile),
    sqlite_file.MAGIC: ("rosbag2 (SQLite)", sqlite_file.SqliteFile),
    ros1_file.MAGIC: ("ROS 1 bag", ros1_file.Ros1File),
}
_STORAGE_NAME = re.compile(r"([^.].*?)(?:_(\d+))?\.(?:mcap|db3|bag)(?:\.zstd?|\.active)?", re.IGNORECASE)


def is_bag(path: Path) -> bool:
    """A storage file, a `metadata.yaml`, or a folder with one or with the numbered files of one recording."""
    if path.is_dir():
        files = _storage_files(path)
        others = any(other.is_dir() or other.suffix.lower() in (".csv", ".xml") for other in path.iterdir())
        return (path / METADATA).is_file() or (len({_split_name(file)[0] for file in files}) == 1 and not others)
    start = _start(path)
    return (
        path.name == METADATA or start.startswith((*STORAGES, ZSTD_MAGIC)) or bool(_STORAGE_NAME.fullmatch(path.name))
    )


class Bag:
    def __init__(self, path: Path) -> None:
        self.path = path.parent if path.name == METADATA else path
        self.format = "rosbag2"
        self._notes: list[str] = []
        self._storages: list[Storage] = []
        self._promised: int | None = None
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        try:
            self._open(self._files() if self.path.is_dir() else [self.path])
        except BaseException:
            self.close()
            raise
        self.counts: Counter[Topic] = Counter()
        for storage in self._storages:
            self.counts.update(storage.counts)
        if len(self.counts) > MAX_TOPICS:
            raise InputError(f"{path}: more than the limit of {MAX_TOPICS} topics")
        self.messages = self.counts.total()
        self.start = min((s.start for s in self._storages if s.start is not None), default=0)  # ns
        self.end = max((s.end for s in self._storages if s.end is not None), default=0)
        if self._promised not in (None, self.messages):
            self._notes.append(f"{METADATA} counts {self._promised} messages, but the files hold {self.messages}")

    @property
    def notes(self) -> list[str]:
        """What is wrong with the files. Reading can add to it."""
        return self._notes + [note for storage in self._storages for note in storage.damage]

    @property
    def topics(self) -> list[Topic]:
        """Those that have messages, by name."""
        return sorted(topic for topic, count in self.counts.items() if count)

    def records(self, names: Collection[str]) -> Iterator[Record]:
        """The messages of these topics in the order of their times. Other topics are never decoded."""
        for group in self._overlapping():
            for record in heapq.merge(*(storage.records(names) for storage in group), key=lambda record: record.time):
                # No CDR message starts like this, so compression by message needs no metadata.
                if record.data.startswith(ZSTD_MAGIC) and record.topic.encoding == "cdr":
                    record = record._replace(data=unpacked(record.data, "zstd"))
                yield record

    def close(self) -> None:
        if self._scratch:
            self._scratch.cleanup()

    def _overlapping(self) -> Iterator[list[Storage]]:
        group: list[Storage] = []
        for storage in sorted((s for s in self._storages if s.start is not None), key=lambda s: s.start or 0):
            if group and (storage.start or 0) >= max(other.end or 0 for other in group):
                yield group
                group = []
            group.append(storage)
        yield group

    def _files(self) -> list[Path]:
        present = _storage_files(self.path)
        information = self._metadata()
        listed = information.get("relative_file_paths")
        if not isinstance(listed, list):
            return present
        if isinstance(promised := information.get("message_count"), int):
            self._promised = promised
        # Old versions put the folder's name before each file's, and folders get renamed.
        names = list(dict.fromkeys(PureWindowsPath(str(name)).name for name in listed))
        found = {name: _first_file(self.path, name, name.removesuffix(".zstd"), f"{name}.zstd") for name in names}
        if not any(found.values()):
            return present
        self._notes += [f"{name} is listed in {METADATA}, but is missing" for name in names if not found[name]]
        return [file for file in found.values() if file]

    def _metadata(self) -> dict[str, Any]:
        if not (self.path / METADATA).exists():
            self._notes.append(f"there is no {METADATA}, as when a recording is cut off; the files are read as found")
            return {}
        try:
            information = load_yaml(self.path / METADATA).get("rosbag2_bagfile_information")
        except InputError:
            information = None
        if not isinstance(information, dict):
            self._notes.append(f"{METADATA} cannot be read; the files are read as found")
            return {}
        return information

    def _open(self, files: list[Path]) -> None:
        refusals = []
        for number, file in enumerate(files):
            plain = self._unpacked(file, number) if _start(file).startswith(ZSTD_MAGIC) else file
            start = _start(plain)
            for magic, (name, storage) in STORAGES.items():
                if start.startswith(magic):
                    self.format = name
                    self._storages.append(storage(plain, file.name))
                    break
            else:
                refusals.append(f"{file.name} is {'not an MCAP, SQLite or ROS 1 (2.0) bag' if start else 'empty'}")
        if not self._storages:
            raise InputError(f"{self.path}: {refusals[0] if refusals else 'holds no .mcap, .db3 or .bag file'}")
        self._notes += [f"{refusal}, and is left out" for refusal in refusals]

    def _unpacked(self, file: Path, number: int) -> Path:
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="handrail-")
        target = Path(self._scratch.name, str(number))
        unpack_file(file, target)
        return target


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(16)


def _first_file(folder: Path, *names: str) -> Path | None:
    return next((folder / name for name in names if (folder / name).is_file()), None)


def _split_name(file: Path) -> tuple[str, int]:
    match = _STORAGE_NAME.fullmatch(file.name)
    assert match
    return match[1], int(match[2] or -1)


def _storage_files(folder: Path) -> list[Path]:
    files = {file.name: file for file in folder.iterdir() if _STORAGE_NAME.fullmatch(file.name) and file.is_file()}
    # A file beside its compressed twin was being compressed, or was unpacked by a player: it is the whole one.
    single = [file for name, file in files.items() if not (name.endswith(".zstd") and name[:-5] in files)]
    return sorted(single, key=_split_name)
