"""Opening any log. A new format is a subclass of `Log` and one line in `FORMATS`."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path

from handrail.errors import InputError
from handrail.logs.bags.bag import Bag, is_bag
from handrail.logs.log import Choices, Log
from handrail.logs.recorded import RecordedLog, holds_frames
from handrail.logs.run_format import BAG, UNFINISHED_BAG


def _open_bag(path: Path, choices: Choices) -> Log:
    bag = Bag(path)
    try:
        if holds_frames(bag):
            return RecordedLog(bag)
        raise InputError(f"{path}: holds no Handrail frames")
    except BaseException:
        bag.close()
        raise


# Whether a path is of the format, and how to open it. The first that matches is taken.
FORMATS: list[tuple[Callable[[Path], bool], Callable[[Path, Choices], Log]]] = [
    (is_bag, _open_bag),
]


def open_log(path: str | PathLike[str], mapping: str | None = None, ego: int | None = None) -> Log:
    """A bag, a run's folder, a CSV log or a CommonRoad recording. Use it as a context manager."""
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    path = next((path / name for name in (BAG, UNFINISHED_BAG) if (path / name).is_dir()), path)
    for matches, open_it in FORMATS:
        if matches(path):
            return open_it(path, Choices(mapping, ego))
    raise InputError(f"{path}: not a bag, a CSV log or a CommonRoad recording")
