"""Unpacking within limits, as far as the data goes."""

import bz2
import io
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import lz4.frame
import zstandard

from handrail.errors import InputError
from handrail.logs.bags.storage import MAX_BLOCK

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
MAX_RATIO = 2000  # of a whole file's size unpacked to packed, once past MAX_BLOCK; real bags reach about 50
_DISK_RESERVE = 2**28  # bytes that unpacking leaves free
_PIECE = 2**16
_READERS: dict[str, Callable[[BinaryIO], Any]] = {
    "zstd": lambda stream: zstandard.ZstdDecompressor().stream_reader(stream, read_across_frames=True),
    "lz4": lz4.frame.LZ4FrameFile,
    "bz2": bz2.BZ2File,
}


def unpacked(data: bytes, compression: str) -> bytes:
    """A chunk or message. Of data that is cut off or corrupt, what comes before the fault."""
    if compression in ("", "none"):
        return data
    content = io.BytesIO()
    for piece in _pieces(io.BytesIO(data), compression):
        content.write(piece)
        if content.tell() > MAX_BLOCK:
            raise InputError(f"a chunk or message unpacks to more than the limit of {MAX_BLOCK >> 20} MB")
    return content.getvalue()


def unpack_file(source: Path, target: Path) -> None:
    """A file compressed whole with zstd."""
    limit = max(MAX_BLOCK, MAX_RATIO * source.stat().st_size)
    room = shutil.disk_usage(target.parent).free - _DISK_RESERVE
    with source.open("rb") as packed, target.open("xb") as file:
        for piece in _pieces(packed, "zstd"):
            file.write(piece)
            if file.tell() > limit:
                raise InputError(f"{source}: unpacks to more than the limit of {MAX_RATIO} times its size")
            if file.tell() > room:
                raise InputError(f"{source}: no room to unpack it in {target.parent}; set TMPDIR to a larger disk")


def _pieces(stream: BinaryIO, compression: str) -> Iterator[bytes]:
    if compression not in _READERS:
        raise InputError(f"unknown compression {compression!r:.40}; Handrail reads {', '.join(_READERS)}")
    reader = _READERS[compression](stream)
    try:
        while piece := reader.read1(_PIECE):
            yield piece
    except (zstandard.ZstdError, EOFError, OSError, RuntimeError):  # the callers notice that it is short
        return
