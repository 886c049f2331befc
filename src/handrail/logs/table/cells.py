"""Numbers and times as people and spreadsheets write them. Each parser raises `ValueError` with the cause."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date

from handrail.files.units import find_unit

BLANKS = frozenset(("", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "nil", "-", "--", "–", "—", "?"))
DAY = 86_400.0  # s

_SPACERS = str.maketrans({"−": "-", "–": "-", " ": None, "'": None, "’": None, "_": None})
_WITH_UNIT = re.compile(r"([-+]?[\d.,]+(?:e[-+]?\d+)?)(.*)", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*(?:(?!\1)([.,])\d*)?")
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+(e[-+]?\d+)?", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?P<date>.*?)[ T_]?(?<![\d:])(?:(?P<h>\d{1,3}):)?(?P<m>\d{1,2}):(?P<s>\d\d(?:[.,]\d+)?)"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?P<zone>z|utc|gmt|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_ISO_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")


def trimmed(cell: str) -> str:
    """Without spaces, and without the marks that make a spreadsheet keep a cell as text."""
    cell = cell.strip().strip("\u200b\ufeff").removeprefix("'")
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of these cells can only be using for decimals, if any is."""
    votes = []
    for cell in cells:
        if match := _WITH_UNIT.fullmatch(_plain(cell)):
            grouped, decimal = _GROUPED.fullmatch(match[1]), _DECIMAL.fullmatch(match[1])
            votes.append(grouped[3] if grouped else decimal[1] if decimal else None)
    return max(".,", key=votes.count) if "." in votes or "," in votes else None


class Numbers:
    """`mark` is the file's decimal mark, or `None` where nothing has shown it."""

    def __init__(self, mark: str | None) -> None:
        self._mark = mark

    def parse(self, cell: str, si: str = "", size: float = 1.0) -> float:
        """In the column's unit, whose size in `si` is `size`; a cell may bring another unit of its own."""
        try:
            return float(cell if self._mark != "," else cell.replace(".", "x").replace(",", "."))
        except ValueError:
            match = _WITH_UNIT.fullmatch(_plain(cell))
        unit = find_unit(match[2]) if match and match[2] not in ("", "-") else None
        if not match or (match[2] and not (unit and unit.si == si)):
            raise ValueError(f"is not a number in {si}" if unit else "is not a number")
        return self._digits(match[1]) * (unit.size / size if unit else 1.0)

    def parse_list(self, cell: str) -> list[float]:
        inside = cell.strip("[]() ")
        parts = re.split(r"\s*;\s*|,?\s+" if self._mark == "," and "." not in inside else r"\s*[,;]\s*|\s+", inside)
        try:
            return [float(part.replace(",", ".")) for part in parts if part]
        except ValueError:
            raise ValueError("is not a list of numbers") from None

    def _digits(self, text: str) -> float:
        if grouped := _GROUPED.fullmatch(text):
            if grouped[2] or grouped[3] or self._mark not in (None, grouped[1]):
                if not (grouped[2] or grouped[3]) and grouped[1] == ".":
                    raise ValueError("is ambiguous among decimal commas; write it with a comma, or without the point")
                text = text.replace(grouped[1], "")
            elif self._mark is None and grouped[1] == ",":
                raise ValueError("is ambiguous; set 'decimal: comma' or 'decimal: point' in a mapping")
        try:
            return float(text.replace(",", "."))
        except ValueError:
            raise ValueError("is not a number") from None


class Clock:
    """Clock times, with or without a date, as seconds since the first one's midnight."""

    def __init__(self) -> None:
        self._first: tuple[int | None, float] | None = None  # its day, and its zone
        self._last = -math.inf
        self._passed = 0.0  # s in the days, or hours, that have rolled over

    def parse(self, cell: str) -> float:
        match = _CLOCK.fullmatch(unicodedata.normalize("NFKC", cell))
        if not match or int(match["m"]) > 59 or float(match["s"].replace(",", ".")) >= 61.0:
            raise ValueError("is not a time")
        hours = int(match["h"] or 0)
        if match["half"]:
            hours = hours % 12 + 12 * (match["half"][0].lower() == "p")
        time = 3600.0 * hours + 60.0 * int(match["m"]) + float(match["s"].replace(",", "."))
        iso = _ISO_DATE.fullmatch(match["date"].strip(" ,"))
        day, zone = date(*map(int, iso.groups())).toordinal() if iso else None, _zone(match["zone"] or "")
        self._first = self._first or (day, zone)
        time -= zone - self._first[1]
        if day is not None and self._first[0] is not None:
            return time + DAY * (day - self._first[0])
        # Any other date is ambiguous, and is not needed: a drive that passes midnight shows in its times.
        period = DAY if match["h"] else 3600.0
        if time < self._last - 0.5 * period:
            self._passed += period
        self._last = time
        return time + self._passed


def _zone(text: str) -> float:
    digits = text.replace(":", "")
    return (3600.0 * int(digits[1:3]) + 60.0 * int(digits[3:])) * int(digits[0] + "1") if digits[1:].isdigit() else 0.0


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell.replace("º", "°")).translate(_SPACERS)
