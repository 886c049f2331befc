"""Opening any log. A new format is a subclass of `Log` and one line in `FORMATS`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice
from os import PathLike
from pathlib import Path

from handrail.errors import InputError
from handrail.files.text import open_text
from handrail.logs.bags.bag import Bag, is_bag
from handrail.logs.can import kinds
from handrail.logs.log import Choices, Log, RecordedTraffic
from handrail.logs.recorded import RecordedLog, holds_frames
from handrail.logs.run_format import BAG, SUMMARY, UNFINISHED_BAG
from handrail.logs.table.opening import open_table
from handrail.logs.topics.log import TopicLog
from handrail.logs.tracks.companions import is_companion
from handrail.logs.uah.files import is_trip
from handrail.logs.uah.log import UahLog

MAX_DEPTH = 8  # of folders searched for logs
_SUFFIXES = (".csv", ".tsv", ".csv.gz", ".tsv.gz", ".xml")  # of the logs in a folder, besides bags


def _open_bag(path: Path, choices: Choices) -> Log:
    bag = Bag(path)
    try:
        if holds_frames(bag) and not choices.mapping:
            return RecordedLog(bag)
        return TopicLog(bag, choices)
    except BaseException:
        bag.close()
        raise


def _is_xml(path: Path) -> bool:
    if path.is_dir():
        return False
    with open_text(path) as file:
        return path.suffix.lower() == ".xml" or file.read(256).lstrip().startswith(("<?xml", "<commonRoad"))


def _open_traffic(path: Path, choices: Choices) -> Log:
    from handrail.logs.traffic import TrafficLog  # its geometry is slow to import

    return TrafficLog(path, choices)


def _open_can(path: Path, choices: Choices) -> Log:
    from handrail.logs.can.log import CanLog  # it needs the extra `can`

    return CanLog(path, choices)


def _is_listed(path: Path) -> bool:
    """Whether a file in a folder is one of its logs. Many a `.log` is no CAN log."""
    name = path.name.lower()
    with suppress(InputError):
        if name.endswith(kinds.SUFFIXES) and kinds.is_can_log(path):
            return True
    return (name.endswith(_SUFFIXES) or is_bag(path)) and not is_companion(path)


# Whether a path is of the format, and how to open it. The first that matches is taken.
FORMATS: list[tuple[Callable[[Path], bool], Callable[[Path, Choices], Log]]] = [
    (is_bag, _open_bag),
    (is_trip, UahLog),
    (kinds.is_can_log, _open_can),
    (_is_xml, _open_traffic),
    (Path.is_file, open_table),
]


def open_log(
    path: str | PathLike[str], mapping: str | None = None, ego: int | str | None = None, dbc: Sequence[str] = ()
) -> Log:
    """A bag, a run's folder, or a file or folder of any of the `FORMATS`. Use it as a context manager."""
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if not (path.is_dir() or path.is_file()):
        raise InputError(f"{path}: a log is read more than once, so it must be a file or folder and not a pipe")
    path = _bag_of_run(path)
    if path.is_file() and path.suffix.lower() in (".yaml", ".yml") and not is_bag(path):
        raise InputError(f"{path} is no log: give a car as --config, a mapping as --mapping, and a scenario to 'sim'")
    for matches, open_it in FORMATS:
        if matches(path):
            if dbc and open_it is not _open_can:
                empty = ": it is empty" * (path.is_file() and not path.stat().st_size)
                raise InputError(f"--dbc is for a CAN log (candump, ASC, BLF, TRC or MDF), which {path} is not{empty}")
            log = open_it(path, Choices(mapping, None if ego is None else str(ego), tuple(dbc)))
            if ego is not None and not isinstance(log, RecordedTraffic):
                log.close()
                raise InputError(
                    f"--ego chooses a car in a table of tracks or a CommonRoad recording, which {path} is not"
                )
            return log
    raise InputError(f"{path}: not a bag, a CSV log, a CAN log or a CommonRoad recording")


def logs_in(folder: Path, depth: int = MAX_DEPTH) -> list[Path]:
    """The logs in a folder of logs and below it; just `[folder]` if that is itself a log."""
    if not folder.is_dir() or is_bag(_bag_of_run(folder)) or is_trip(folder):
        return [folder]
    found = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if path.is_dir():
            found += logs_in(path, depth - 1) if (depth and not path.is_symlink()) or is_bag(_bag_of_run(path)) else []
        elif path.is_file() and _is_listed(path):
            found.append(path)
    return found


def looks_like_log(path: Path) -> bool:
    """By its name, as against a scenario. A folder must hold a log, or be one."""
    if path.is_dir():
        return bool(logs_in(path))
    return path.name.lower().endswith((*_SUFFIXES, ".txt.gz")) or (path.is_file() and is_bag(path))


def egos_in(path: Path) -> list[str | None]:
    """Each car of a CommonRoad recording; just `None` for any other log, or for one that cannot be read."""
    with suppress(InputError, OSError):
        if not is_bag(path) and _is_xml(path):
            return [str(car) for car in _open_traffic(path, Choices()).contents()["cars"]] or [None]
    return [None]


def _bag_of_run(path: Path) -> Path:
    if (path / SUMMARY).is_file() and (path / BAG).is_dir():
        return path / BAG
    inside = list(islice(path.iterdir(), 2)) if path.is_dir() else []
    return inside[0] if len(inside) == 1 and inside[0].name in (BAG, UNFINISHED_BAG) else path
