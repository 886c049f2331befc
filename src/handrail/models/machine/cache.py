"""The user's cache of compiled kernels. Each version of a kernel has a folder, so nothing in it is ever stale."""

import fcntl
import functools
import logging
import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from handrail.models.machine import library
from handrail.models.machine.arguments import checked, examples
from handrail.models.machine.jit import OPTIONS, jit
from handrail.models.machine.uses import digest, names_in, used_by

VERSION = 1  # of what is in a folder
UNLINKED = "unlinked"  # marks a folder whose kernel cannot be a library, and is in Numba's own cache
_FAILURES = (
    OSError,
    ValueError,
    KeyError,
    TypeError,
    AttributeError,
    ImportError,
    RuntimeError,
    SyntaxError,
    subprocess.SubprocessError,
)

_log = logging.getLogger(__name__)


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "handrail"


def c_compiler() -> str | None:
    return shutil.which("cc") or shutil.which("gcc") or shutil.which("clang")


def machine_code(function: Callable[..., Any]) -> Callable[..., Any]:
    """From a library if there is one or one can be linked; else through Numba, with its own cache if it can."""
    if os.environ.get("NUMBA_DISABLE_JIT", "") not in ("", "0"):
        return function
    used = used_by(function)
    arguments = examples(function, names_in([function, *used]))
    folder = _private_folder(f"{function.__name__}-{digest(_toolchain(), function, arguments, used)}")
    return checked(_unchecked(function, arguments, folder), function.__name__, arguments)


def _unchecked(function: Callable[..., Any], arguments: list[Any], folder: Path | None) -> Callable[..., Any]:
    if folder is None:
        return _entry(jit(function, arguments))
    with suppress(*_FAILURES):
        return library.load(folder, function)
    if not (linker := c_compiler()) or (folder / UNLINKED).exists():
        return _entry(jit(function, arguments, folder))
    with _alone_in(folder):
        with suppress(*_FAILURES):  # another process may have linked it meanwhile
            return library.load(folder, function)
        _say_compiling()
        dispatcher = jit(function, arguments)
        try:
            library.link(dispatcher, linker, folder)
            return library.load(folder, function)
        except _FAILURES as error:
            _log.warning("%s is loaded through Numba, which takes more memory: %.200s", function.__name__, error)
            with suppress(OSError):
                (folder / UNLINKED).touch()
            return _entry(dispatcher)


def _entry(dispatcher: Any) -> Callable[..., Any]:
    (compiled,) = dispatcher.overloads.values()
    return compiled.entry_point


@functools.cache
def _toolchain() -> str:
    numba_version = (library.numba_folder() / "_version.py").read_text()
    return digest(VERSION, numba_version, OPTIONS, EXTENSION_SUFFIXES[0], platform.machine())


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # a file system without locks only costs the time of compiling twice
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
    finally:
        os.close(handle)


def _private_folder(name: str) -> Path | None:
    """What is found there is run, so only this user and root may be able to write to it. Else nothing is kept."""
    try:
        root = cache_folder() / "kernels"
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = root.stat()
        if status.st_uid not in (os.getuid(), 0) or status.st_mode & 0o022:
            raise PermissionError(f"others can write to {root}")
        (root / name).mkdir(mode=0o755, exist_ok=True)
    except (OSError, RuntimeError) as error:
        _say_uncached(type(error).__name__ + ": " + str(getattr(error, "strerror", None) or error))
        return None
    return root / name


@functools.cache
def _say_compiling() -> None:
    if sys.stderr and sys.stderr.isatty():  # only a person wonders at the wait
        print("handrail: compiling for the first start, which takes up to a minute", file=sys.stderr)


@functools.cache
def _say_uncached(cause: str) -> None:
    _log.warning("Compiled code cannot be kept, so every start compiles it again. Set XDG_CACHE_HOME. %s", cause)
