"""What an experiment is given, and what it hands back."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from tqdm import tqdm

from handrail.config import Config, load_config

ItemT = TypeVar("ItemT")
PANEL_SIZE = (5.0, 3.2)  # inches


@dataclass(frozen=True, slots=True)
class Result:
    """One of our figures beside the published one."""

    claim: str
    published: str
    ours: str
    holds: bool | None  # None for a figure that is only compared, or that is known not to reproduce
    note: str = ""  # why it differs


@dataclass(slots=True)
class Context:
    folder: Path | None = None  # for the figures; none is saved without it
    settings: Mapping[str, Any] = field(default_factory=dict)  # the user's, dotted
    quick: bool = False  # a small sample, to see that it runs
    figures: list[Path] = field(default_factory=list)  # those saved so far

    def config(self, overrides: Mapping[str, Any] | None = None) -> Config:
        """An experiment's dotted settings, with the user's on top."""
        return load_config(overrides={**(overrides or {}), **self.settings})

    def progress(self, items: Iterable[ItemT], label: str) -> Iterable[ItemT]:
        return tqdm(items, desc=label, file=sys.stderr, leave=False, disable=None)

    @contextmanager
    def figure(self, name: str, rows: int = 1, columns: int = 1) -> Iterator[list[Axes]]:
        """Axes to draw on, row by row. The figure is saved as `name`.png."""
        figure = Figure(figsize=(PANEL_SIZE[0] * columns, PANEL_SIZE[1] * rows), layout="constrained")
        yield list(figure.subplots(rows, columns, squeeze=False).flat)
        if self.folder is not None:
            self.figures.append(self.folder / f"{name}.png")
            figure.savefig(self.figures[-1], dpi=110)
