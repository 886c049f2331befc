"""A CSV log, read through a column mapping."""

import math
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from itertools import islice, pairwise
from pathlib import Path
from statistics import median
from typing import Any

from handrail.config import Config
from handrail.errors import InputError
from handrail.files.units import find_unit
from handrail.frame import Frame
from handrail.logs.log import INPUTS, Choices, Log
from handrail.logs.mapped.convert import constants, converter
from handrail.logs.mapped.frames import FrameBuilder
from handrail.logs.mapped.mapping import Mapping, Source, load_mapping, shipped_mappings
from handrail.logs.mapped.signals import FLAG, LIST, TEXT, Values, inputs_given, kind_of
from handrail.logs.table import proposal
from handrail.logs.table.cells import BLANKS, Clock, Numbers, decimal_mark, trimmed
from handrail.logs.table.reader import Column, Table, key_of

HOLD = 0.25  # s for which an empty cell means "as before": loggers leave a slow signal's cells empty
SAMPLE = 500  # rows that show the decimal mark and the rate
MAX_FOOTER = 10  # rows without a time that may end a file
SLOWEST_STEP = 1.0  # s between rows; beyond it the times are surely in another unit
# Beyond these, a column that states no unit is probably not in SI.
_LIKELY = {
    "speed": (60.0, "km/h"),
    "steer": (0.8, "deg"),
    "steering_wheel": (12.0, "deg"),
    "yaw_rate": (1.5, "deg/s"),
    "lane_heading": (0.8, "deg"),
    "throttle": (1.5, "%"),
}
_EPOCHS = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3))  # a time since 1970 shows its unit by its size


class TableLog(Log):
    format = "CSV"

    def __init__(self, path: Path, choices: Choices) -> None:
        super().__init__(path)
        self._notes: dict[str, str] = {}
        self._automated = False
        candidates = {choices.mapping: load_mapping(choices.mapping)} if choices.mapping else shipped_mappings()
        keys = {key_of(s.column) for mapping in candidates.values() for _, s in mapping.sources() if s.column}
        encoding = candidates[choices.mapping].encoding if choices.mapping else None
        self._table = Table(path, lambda c: bool({c.stem, key_of(c.name)} & keys) or proposal.is_known(c), encoding)
        self.mapping_name, self.mapping = self._choose(candidates, bool(choices.mapping))
        self._places = self._place_columns()
        self._constants = constants(self.mapping)
        self._signals = {*self._places, *self._constants}
        self.missing = [name for name in INPUTS if name not in inputs_given(self._signals)]

    def frames(self, config: Config) -> Iterator[Frame]:
        for needed in ("time", "speed"):
            if needed not in self._places:
                names = ", ".join(column.name for column in self._table.columns)
                raise InputError(
                    f"{self.path}: no column holds the {needed}; name one with --mapping from: {names:.300}"
                )
        builder = FrameBuilder(self.mapping, self._signals, config.vehicle)
        for values in self._values():
            self._automated = values.get("automated", False)
            yield builder.frame(values)
        self.missing = [name for name in INPUTS if name not in builder.inputs_seen()]
        if "speed" in self.missing:
            raise InputError(f"{self.path}: no row has both a time and a speed, so there is nothing to replay")

    def contents(self) -> dict[str, Any]:
        rows, duration, last = 0, 0.0, math.nan
        if "time" in self._places:
            for values in self._values():
                step, last = values["time"] - last, values["time"]
                rows, duration = rows + 1, duration + (step if step > 0.0 else 0.0)
        else:
            rows = sum(1 for _ in self._table.rows())
        return {
            "messages": rows,
            "duration": duration,
            "columns": [column.name for column in self._table.columns],
            "mapping_name": self.mapping_name,
            "mapping": self.mapping.document(),
        }

    def notes(self) -> list[str]:
        return list(self._notes.values())

    def by_hand(self) -> bool:
        return not self._automated

    def _choose(self, candidates: dict[str, Mapping], chosen: bool) -> tuple[str, Mapping]:
        for name, mapping in candidates.items():
            if chosen or any(self._matching(column) for column in mapping.recognise):
                return name, mapping
        return "proposed", proposal.propose(self._table.columns)

    def _matching(self, name: str) -> list[int]:
        columns = list(enumerate(self._table.columns))
        return (
            [index for index, column in columns if column.name == name]
            or [index for index, column in columns if key_of(column.name) == key_of(name)]
            or [index for index, column in columns if column.stem == key_of(name)]
        )

    def _place_columns(self) -> dict[str, int]:
        places = {}
        for signal, source in self.mapping.sources():
            if source.topic:
                raise InputError(f"the mapping takes {signal} from a topic, but {self.path} is not a bag")
            if source.column is None:
                continue
            found = self._matching(source.column)
            if len(found) > 1:
                raise InputError(f"{self.path}: columns {found[0] + 1} and {found[1] + 1} are both '{source.column}'")
            if found:
                places[signal] = found[0]
            else:
                near = get_close_matches(source.column, [column.name for column in self._table.columns], 1, 0.8)
                hint = f"; the nearest is '{near[0]}'" if near else ""
                self._notes[signal] = f"there is no column '{source.column}' for {signal}{hint}"
        return self._without_empty(places)

    def _without_empty(self, places: dict[str, int]) -> dict[str, int]:
        """A column with no value at all is as good as absent, except an object's: there it says that there is none."""
        empty = {signal for signal in places if "." not in signal and signal not in ("time", "speed")}
        for _, row in self._table.rows():
            empty -= {s for s in empty if places[s] < len(row) and trimmed(row[places[s]]).lower() not in BLANKS}
            if not empty:
                break
        for signal in sorted(empty):
            self._notes[signal] = f"the column '{self._table.columns[places[signal]].name}' is empty"
        return {signal: place for signal, place in places.items() if signal not in empty}

    def _values(self) -> Iterator[Values]:
        sample = [row for _, row in islice(self._table.rows(), SAMPLE)]
        parsers = self._parsers(sample)
        held: dict[str, tuple[float, Any]] = {}
        for values in self._timed_rows(parsers):
            time = values["time"]
            held |= {signal: (time, value) for signal, value in values.items() if "." not in signal}
            recent = {signal: value for signal, (then, value) in held.items() if 0.0 <= time - then <= HOLD}
            yield self._constants | recent | values

    def _timed_rows(self, parsers: dict[str, Callable[[str], Any]]) -> Iterator[Values]:
        width = len(self._table.columns)
        timeless: list[tuple[int, InputError]] = []
        cells = sorted(((s, self._places[s], parse) for s, parse in parsers.items()), key=lambda c: c[0] != "time")
        for line, row in self._table.rows():
            if self._table.cut_off and len(row) < width:
                self._notes["cut"] = f"line {line} is cut off, and is left out"
                continue
            values: Values = {}
            for signal, place, parse in cells:
                cell = trimmed(row[place]) if place < len(row) else ""
                try:
                    if cell.lower() not in BLANKS and (value := parse(cell)) is not None:
                        values[signal] = value
                except ValueError as error:
                    name = self._table.columns[place].name
                    problem = InputError(f"{self.path}, line {line}, column '{name}': {cell!r:.40} {error}")
                    if signal != "time" and self._table.cut_off:
                        self._notes["cut"] = f"line {line} is cut off, and is left out"
                    elif signal != "time" or len(timeless) >= MAX_FOOTER or "ambiguous" in str(error):
                        raise (timeless[0][1] if timeless else problem) from None
                    else:
                        timeless.append((line, problem))
                    break
                if "time" not in values:
                    self._notes.setdefault("timeless", f"rows without a time are left out, the first on line {line}")
                    break
            else:
                if timeless:  # it was not a footer after all
                    raise timeless[0][1]
                yield values
        if timeless:
            self._notes["footer"] = f"from line {timeless[0][0]} on there are no times; those lines are left out"

    def _parsers(self, sample: list[list[str]]) -> dict[str, Callable[[str], Any]]:
        numeric = [place for signal, place in self._places.items() if kind_of(signal) not in (FLAG, TEXT, LIST)]
        seen = decimal_mark(trimmed(row[place]) for row in sample for place in numeric if place < len(row))
        numbers = Numbers({"point": ".", "comma": ",", "auto": seen}[self.mapping.decimal])
        sources = dict(self.mapping.sources())
        parsers = {
            signal: self._parser(signal, sources[signal], self._table.columns[place], numbers)
            for signal, place in self._places.items()
        }
        for signal in sorted(_LIKELY.keys() & parsers.keys()):
            self._check_size(signal, sources[signal], parsers[signal], sample)
        place, source = self._places["time"], sources["time"]
        stamps = [cell for row in sample if place < len(row) and (cell := trimmed(row[place]))]
        if any(":" in stamp and stamp[-1].isalnum() and stamp[0].isalnum() for stamp in stamps[:1]):
            self._check_rate(stamps, Clock().parse, "they need fractions of a second")
            return parsers | {"time": Clock().parse}
        if not (source.unit or source.scale != 1.0 or self._table.columns[place].unit):
            first = next(_parsed(stamps, parsers["time"]), 0.0)
            if size := next((size for least, size in _EPOCHS if first > least), None):
                parsers["time"] = lambda cell: converter("time", source, size)(numbers.parse(cell))
        self._check_rate(stamps, parsers["time"], "give the time's unit in the header or the mapping")
        return parsers

    def _parser(self, signal: str, source: Source, column: Column, numbers: Numbers) -> Callable[[str], Any]:
        kind = kind_of(signal)
        if kind in (FLAG, TEXT):
            return converter(signal, source)
        si, unit = "m" if kind == LIST else kind, find_unit(source.unit or "")
        # Where the mapping names the column in full and gives a unit or a scale, it knows better than the header.
        if column.unit_text and not (
            key_of(column.name) == key_of(source.column or "") and (unit or source.scale != 1)
        ):
            if column.unit is None or column.unit.si != si:
                raise InputError(
                    f"{self.path}: column '{column.name}' is in '{column.unit_text}', but {signal} needs {si}; "
                    "give its unit or scale in a mapping"
                )
            unit = column.unit
        size = unit.size if unit else 1.0
        convert = converter(signal, source, size)
        if kind == LIST:
            last: list[Any] = ["", None]

            def parse_list(cell: str) -> Any:
                if cell != last[0]:  # slow signals repeat, and these cells are long
                    last[:] = cell, convert(numbers.parse_list(cell))
                return last[1]

            return parse_list
        return lambda cell: convert(numbers.parse(cell, si, size))

    def _check_size(self, signal: str, source: Source, parse: Callable[[str], Any], sample: list[list[str]]) -> None:
        place, (largest, likely) = self._places[signal], _LIKELY[signal]
        column, cells = self._table.columns[place], [trimmed(row[place]) for row in sample if place < len(row)]
        beyond = sum(abs(value) > largest for value in _parsed(cells, parse))
        if beyond > 0.05 * len(cells) and not (source.unit or column.unit):
            self._notes[signal] = (
                f"'{column.name}' states no unit, and is too large for SI; if it is in {likely}, say so"
            )

    def _check_rate(self, stamps: list[str], parse: Callable[[str], Any], advice: str) -> None:
        steps = [later - earlier for earlier, later in pairwise(_parsed(stamps, parse))]
        moving = [step for step in steps if step]
        if len(moving) >= 2 and median(moving) < 0.0:
            raise InputError(f"{self.path}: the times run backward; sort the rows by time")
        if moving and median(moving) >= SLOWEST_STEP:
            raise InputError(f"{self.path}: the times step by {median(moving):g} s, which is too coarse; {advice}")


def _parsed(cells: list[str], parse: Callable[[str], Any]) -> Iterator[float]:
    for cell in cells:
        try:
            if (value := parse(cell)) is not None:
                yield value
        except ValueError:  # reported with its line when the rows are read
            continue
