"""Text in whatever encoding it was saved."""

import codecs
from pathlib import Path
from typing import TextIO

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 4096  # bytes that decide the encoding


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("handrail-windows-1252", _as_windows_1252)


def open_text(path: Path, encoding: str | None = None) -> TextIO:
    """A file as text, with every kind of line end read as a newline.

    Unless an encoding is given, bytes that are not UTF-8 are read as Windows-1252. Numbers and keys are ASCII in
    every code page, so a wrong guess can misspell a name but cannot change a value.
    """
    if encoding:
        return path.open(encoding=encoding, errors="replace")
    with path.open("rb") as file:
        start = file.read(_SAMPLE)
    for mark, marked in _MARKS:
        if start.startswith(mark):
            return path.open(encoding=marked, errors="replace")
    # UTF-16 without a mark: mostly ASCII, so every second byte is zero.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if abs(odd - even) > len(start) / 4:
        return path.open(encoding="utf-16-le" if odd > even else "utf-16-be", errors="replace")
    return path.open(encoding="utf-8-sig", errors="handrail-windows-1252")
