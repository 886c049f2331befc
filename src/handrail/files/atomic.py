"""Writing so that a file is either whole or absent, whenever the power goes."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from handrail.errors import InputError


def write_atomically(path: Path, content: str | bytes | Iterable[bytes], *, replace: bool = False) -> None:
    """Write a file under a temporary name, then rename it. An existing file is kept unless `replace` is set."""
    if not replace and os.path.lexists(path):
        raise InputError(f"{path} exists already, and is not overwritten")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        with draft.open("xb") as file:
            # A file name that is not UTF-8 reaches us as lone surrogates, which UTF-8 cannot hold.
            data = content.encode(errors="replace") if isinstance(content, str) else content
            file.writelines([data] if isinstance(data, bytes) else data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def claim_folder(folder: Path) -> None:
    """Make a folder for results, or accept an empty one."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; results need a new or empty folder")
    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty, and is not overwritten; choose a new or empty folder")
    folder.mkdir(parents=True, exist_ok=True)
