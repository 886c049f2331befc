"""`handrail suite real`."""

import argparse
import json
import os
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from random import Random
from typing import Any

from handrail.cli.options import print_result, settings_from
from handrail.cli.selection import chosen_cases, chosen_pilots
from handrail.errors import InputError
from handrail.files.atomic import write_atomically
from handrail.logs.words import printable
from handrail.parallel import run_all
from handrail.runs.writer import default_folder
from handrail.suite.peers import PEERS
from handrail.suite.real.cases import PARTS, RealCase, real_cases
from handrail.suite.real.figures import missing, summarise
from handrail.suite.real.scoring import score_real
from handrail.suite.real.table import markdown
from handrail.suite.scoring import Result
from handrail.suite.store import Key, ResultStore

SHOWN_FAILURES = 20
Job = tuple[RealCase, tuple[str, ...]]  # a case, and the pilots that it still lacks


@dataclass(frozen=True, slots=True)
class RealRun:
    about: dict[str, Any]
    cases: list[RealCase]  # those that could be run
    results: Mapping[Key, Result]
    refused: dict[str, str]
    left_out: int
    notes: list[str]

    def exit_code(self) -> int:
        if self.refused:
            count, first = len(self.refused), min(self.refused.values())
            raise InputError(f"{count} of {len(self.cases) + count} cases could not be run; the first: {first}")
        return 0


def add_real_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for the suites real, risk, sensitivity and stages").add_argument
    add("--part", choices=PARTS, help="the half of each set that is only reported (the default), the other, or both")
    add("--uah", type=Path, metavar="DIR", help="UAH-DriveSet; by default $HANDRAIL_UAH, or uah in the data folder")
    add("--per-set", type=int, metavar="N", help="run at most N cases of each set of recordings, drawn at random")


def score_real_data(args: argparse.Namespace, data: Path) -> int:
    refuse_grid_options(args)
    settings, folder = settings_from(args), args.out or default_folder("suite-real")
    pilots = chosen_pilots(args.pilots or ",".join([settings.get("controller.mode", "combined"), *PEERS]), settings)
    run = run_real(args, data, folder, pilots)
    figures = summarise(run.cases, pilots, run.results)
    summary = {"version": 1, **run.about, **figures, "drives_left_out": run.left_out, "refused": run.refused}
    table = markdown(summary["sets"])
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2) + "\n", replace=True)
    write_atomically(folder / "table.md", table + "\n", replace=True)
    lines = [f"{one['pilot']} on {one['case']}: {one['cause']}" for one in summary["failures"][:SHOWN_FAILURES]]
    text = "\n".join([f"Part: {summary['part']}", "", table, "", *lines, *run.notes, f"Results: {folder}"])
    print_result(args, summary | {"folder": str(folder)}, printable(text))
    return run.exit_code()


def refuse_grid_options(args: argparse.Namespace) -> None:
    if args.condition != "nominal" or args.plant or args.scenes:
        raise InputError("--condition, --plant and --scenes are for grids; a recording brings its own world")


def run_real(
    args: argparse.Namespace,
    data: Path,
    folder: Path,
    pilots: Sequence[str],
    score: Callable[[Mapping[str, Any], Job], dict[str, Result] | str] = score_real,
    lacks: Callable[[RealCase, Sequence[str], Mapping[Key, Result]], tuple[str, ...]] = missing,
) -> RealRun:
    """Runs what the folder lacks. Every suite on real data keeps its results in this form, so they can share one."""
    settings, part = settings_from(args), args.part or PARTS[0]
    named_uah = args.uah or os.environ.get("HANDRAIL_UAH")
    if named_uah and not Path(named_uah).is_dir():
        raise InputError(f"{named_uah}: no such folder of UAH-DriveSet trips")
    cases, left_out = real_cases(data, Path(named_uah or data / "uah"), part, args.cell or "")
    if not cases:
        raise InputError(
            f"{data} holds no recording of the part '{part}' under tracks/, lane_logs/ or traffic/; see --data"
        )
    absent = [] if any(case.family == "uah" for case in cases) or args.cell else ["No UAH-DriveSet trips; see --uah."]
    cases = _of_each_set(chosen_cases(cases, args), args.per_set, args.seed)
    about = {"handrail": version("handrail"), "suite": "real", "part": part}
    digest = cache(_digest)
    store = ResultStore(folder, about | {"settings": settings}, {case.id: digest(case.path) for case in cases})
    work = [(case, lacking) for case in cases if (lacking := lacks(case, pilots, store.results))]
    work.sort(key=lambda job: job[0].family != "uah")  # the longest first, so that the cores finish together
    refused = {}
    for (case, _), results in run_all(partial(score, settings), work, args.scheduler, args.jobs, "cases"):
        if isinstance(results, str):
            refused[case.id] = results
        else:
            for pilot, result in results.items():
                store.add((case.id, pilot), result)
    return RealRun(about, [case for case in cases if case.id not in refused], store.results, refused, left_out, absent)


def _of_each_set(cases: list[RealCase], most: int | None, seed: int) -> list[RealCase]:
    """A larger number keeps the cases of a smaller one."""
    if most is None:
        return cases
    if most < 1:
        raise InputError(f"--per-set must be at least 1, not {most}")
    sets: dict[str, list[RealCase]] = {}
    for case in Random(seed).sample(cases, len(cases)):
        sets.setdefault(case.family, []).append(case)
    kept = {case for members in sets.values() for case in members[:most]}
    return [case for case in cases if case in kept]


def _digest(path: Path) -> str:
    """Of the content, so that resuming runs a changed file again."""
    crc = 0
    for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
        with file.open("rb") as stream:
            while piece := stream.read(2**20):
                crc = zlib.crc32(piece, crc)
    return f"{crc:08x}"
