"""A run's folder: `summary.json`, the rosbag2 `bag` and `report.html`."""

import json
import math
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from rosbags.typesys import Stores, get_typestore

from handrail.config import Config
from handrail.files.atomic import claim_folder, write_atomically
from handrail.logs.bags.writer import BagWriter
from handrail.logs.moments import Moment, Thinner
from handrail.logs.run_format import BAG, END_TOPIC, REPORT, START_TOPIC, SUMMARY, UNFINISHED_BAG, VERSION
from handrail.logs.tally import Tally
from handrail.messages import topics
from handrail.messages.codec import Encoder
from handrail.messages.wire.writing import pack
from handrail.report.markers import Markers
from handrail.report.page import Report
from handrail.signals.cycle import Cycle

RUNS = Path("runs")


def default_folder(name: str, source: Path | None = None) -> Path:
    """A new folder `runs/<name>-<date>-<time>` under the working directory.

    Where that is read-only, or inside the log `source`, it is under the system's temporary folder instead.
    """
    stem = f"{re.sub(r'[^A-Za-z0-9_.-]+', '_', name).strip('._')[:80] or 'run'}-{datetime.now():%Y%m%d-%H%M%S}"
    if not os.access(".", os.W_OK) or (source and RUNS.resolve().is_relative_to(source.resolve())):
        return Path(tempfile.mkdtemp(prefix=f"handrail-{stem}-"))
    RUNS.mkdir(exist_ok=True)
    for attempt in count(1):
        folder = RUNS / (stem if attempt == 1 else f"{stem}-{attempt}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


class RunWriter:
    """Records cycles as they come, in constant memory.

    `folder` must be new or empty; `None` takes a `default_folder`. As a context manager it removes what it wrote
    unless `finish` was reached. A process that is killed leaves `bag.unfinished`, which still replays.
    `library` is as for `Report`.
    """

    def __init__(
        self, folder: Path | None, config: Config, name: str = "run", source: Path | None = None, library: str = ""
    ) -> None:
        self._made = folder is None or not folder.exists()
        self.folder = default_folder(name, source) if folder is None else folder
        claim_folder(self.folder)
        self._about = {"version": VERSION, "name": name, "mode": config.controller.mode}
        self._start = self._about | {"handrail": version("handrail"), "config": config.model_dump()}
        self._typestore = get_typestore(Stores.ROS2_JAZZY)
        self._encoder = Encoder.for_rosbags(self._typestore)
        self._markers = Markers(self._encoder, config.vehicle)
        self._bag = BagWriter(self.folder / UNFINISHED_BAG, self._typestore)
        self._thinner, self._tally, self._report = Thinner(), Tally(), Report(config, library)
        self._sequence = self._stamp = 0
        self._finished = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._finished:
            self.discard()

    def add(self, cycle: Cycle) -> None:
        """Record one cycle. It is kept for a few seconds, so the caller must not change it afterwards."""
        self._tally.add(cycle.decision)
        for moment in self._thinner.add(cycle.frame, cycle.decision, cycle):
            self._record(moment)

    def finish(
        self, extra: Mapping[str, Any] | None = None, ghost: ArrayLike | None = None, track: ArrayLike | None = None
    ) -> dict[str, Any]:
        """Write everything, and return the summary, which includes `extra`.

        `ghost` is the unassisted run, as rows of time, x, y and yaw in the frame of the car's starting pose.
        `track` is this run's true path in the same form; without it the ghost is placed by dead reckoning.
        """
        for moment in self._thinner.flush():
            self._record(moment)
        if not self._sequence:
            self._write_json(START_TOPIC, self._start)
        summary = plain(self._about | self._tally.summary() | dict(extra or {}))
        end = {"summary": summary, "ghost": _rows(ghost), "track": _rows(track)}
        self._write_json(END_TOPIC, end)
        self._bag.finish()
        (self.folder / UNFINISHED_BAG).rename(self.folder / BAG)
        self._finished = True
        write_atomically(self.folder / SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n")
        self._report.write(self.folder / REPORT, end)
        return summary | {"folder": str(self.folder)}

    def discard(self) -> None:
        """Remove what was written so far."""
        self._report.close()
        with suppress(OSError):  # a full disk fails the last flush too
            self._bag.abandon()
        shutil.rmtree(self.folder / UNFINISHED_BAG, ignore_errors=True)
        if self._made:
            with suppress(OSError):
                self.folder.rmdir()

    def _record(self, moment: Moment) -> None:
        self._stamp = round(moment.clock * 1e9)
        if not self._sequence:
            self._write_json(START_TOPIC, self._start)
        self._sequence += 1
        self._report.add(moment)
        for field, topic in topics.CYCLE_TOPICS.items():
            value = getattr(moment if field in ("frame", "decision") else moment.detail, field, None)
            if value is not None:
                self._bag.write_bytes(f"/{topic.name}", self._stamp, topic.type_name, pack(value, self._sequence))
        if detail := moment.detail:
            markers = self._markers.message(detail.threat, detail.request, moment.decision, moment.clock)
            self._bag.write(f"/{topics.MARKERS}", self._stamp, markers)

    def _write_json(self, topic: str, content: Mapping[str, Any]) -> None:
        message = self._encoder.message_class("std_msgs/msg/String")(json.dumps(content))
        self._bag.write(topic, self._stamp, message, latched=True)


def _rows(path: ArrayLike | None) -> Any:
    return None if path is None else plain(np.round(np.asarray(path, float), 4))


def plain(value: Any) -> Any:
    """A value as strict JSON can hold it: numpy's types as Python's, and a number that is not finite as `None`."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value
