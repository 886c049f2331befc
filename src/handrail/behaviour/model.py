"""The behaviour model's file: an NPZ archive of plain arrays, with a version."""

import io
import zipfile
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from handrail.behaviour.habits import Habits
from handrail.behaviour.intention import IntentionModel
from handrail.behaviour.stored import from_arrays, to_arrays
from handrail.behaviour.thesis import ThesisModel
from handrail.behaviour.trust import TrustModel
from handrail.errors import InputError
from handrail.files.atomic import write_atomically
from handrail.resources import shipped
from handrail.signals.behaviour import BEHAVIOURS, INTENTIONS

VERSION = 1
MAX_BYTES = 64 * 2**20  # unpacked; a model takes 1 MB


@dataclass(frozen=True, eq=False)
class BehaviourModel:
    notice: str  # what it was trained on, and the terms that come with that data
    trust: TrustModel
    intention: IntentionModel
    thesis_trust: ThesisModel
    thesis_intention: ThesisModel
    habits: Habits

    def __post_init__(self) -> None:
        if (len(self.thesis_trust.prior), len(self.thesis_intention.prior)) != (len(BEHAVIOURS), len(INTENTIONS)):
            raise InputError("the thesis's HMMs do not have one state for each class")

    def recipe(self, name: str) -> tuple[TrustModel | ThesisModel, IntentionModel | ThesisModel]:
        """The classifiers of behaviour and of intention for a value of `behaviour.recipe`."""
        return (self.thesis_trust, self.thesis_intention) if name == "thesis" else (self.trust, self.intention)


def save_model(model: BehaviourModel, path: Path) -> None:
    content = io.BytesIO()
    np.savez_compressed(content, allow_pickle=False, version=VERSION, **to_arrays(model))
    write_atomically(path, content.getvalue())


def load_model(name: str) -> BehaviourModel:
    """A shipped model by its name, or a model file by its path."""
    known = {path.stem: path for path in shipped("config").glob("behaviour/*.npz")}
    path = known.get(name.lower(), Path(name))
    if not path.is_file():
        raise InputError(f"behaviour.model: '{name}' is no file, nor one of: {', '.join(sorted(known))}")
    return _read(path.resolve(), path.stat().st_mtime_ns)


@lru_cache(maxsize=4)
def _read(path: Path, _changed: int) -> BehaviourModel:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"it unpacks to more than {MAX_BYTES >> 20} MB")
        with np.load(path, allow_pickle=False) as file:
            arrays = {name: np.asarray(file[name]) for name in file}
        if (version := str(arrays.get("version", "missing"))) != str(VERSION):
            raise InputError(f"its version is {version:.20}, and this release reads version {VERSION}")
        return from_arrays(BehaviourModel, arrays)
    except (ValueError, EOFError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: not a usable behaviour model: {error}") from None
