"""`handrail replay LOG`."""

import argparse
from pathlib import Path
from typing import Any

from handrail.cli.options import add_shared_options, print_result, settings_from
from handrail.errors import InputError
from handrail.logs import words
from handrail.logs.log import Choices
from handrail.runs.batch import expand, replay_all
from handrail.runs.replay import Replay, replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", type=Path, metavar="LOG", help="a bag, a run, a CSV log, a CommonRoad file, or a folder of those")
    add("--mapping", metavar="NAME|FILE", help="openlka, carla, autoware, standard, or a file (default: recognised)")
    add("--ego", type=int, metavar="ID", help="the car to follow in a CommonRoad file (default: each in turn)")
    add("--against", type=Path, metavar="RUN", help="exit 1 unless the decisions are those of this earlier run")
    add("--score", action="store_true", help="score the safe set's decisions as early, correct or late")
    add("--no-record", action="store_true", help="print the summary, and write nothing")
    add("--jobs", type=int, metavar="N", help="processes for a folder of logs (default: every core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler for a folder of logs")
    add_shared_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.no_record and args.out:
        raise InputError("--no-record writes nothing, so it does not go with --out")
    mapping = str(Path(args.mapping).absolute()) if args.mapping and Path(args.mapping).is_file() else args.mapping
    choices = Choices(mapping, args.ego)
    job = Replay(args.log, choices, settings_from(args), args.out, args.against, not args.no_record, args.score)
    if jobs := expand(job):
        summary = replay_all(job, jobs, args.scheduler, args.jobs)
        each = list(summary["logs"].values())
        lines = _describe_all(summary)
    else:
        summary = replay(job)
        each, lines = [summary], words.describe(summary)
    if "folder" in summary:
        lines.append(f"Results are in {summary['folder']}")
    print_result(args, summary, words.printable("\n".join(lines)))
    if failed := summary.get("failed"):
        raise InputError(
            f"{len(failed)} of {len(failed) + len(each)} logs failed; the first: {next(iter(failed.values()))}"
        )
    return int(any(not one["against"]["same"] for one in each if "against" in one))


def _describe_all(summary: dict[str, Any]) -> list[str]:
    lines = [line for one in summary["logs"].values() for line in (*words.describe(one), "")]
    lines += [f"Not replayed: {error}" for error in summary["failed"].values()]
    counts = (
        (len(summary["logs"]), "replay"),
        (summary["frames"], "frame"),
        (len(summary["interventions"]), "intervention"),
    )
    return [*lines, "In all: " + ", ".join(words.counted(*count) for count in counts)]
