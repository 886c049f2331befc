"""`handrail papers`: rerun the papers' experiments, and set our figures beside the published ones."""

import argparse
import json
from dataclasses import asdict
from importlib import import_module

from handrail.cli.options import add_shared_options, print_result, settings_from
from handrail.errors import InputError
from handrail.files.atomic import claim_folder, write_atomically
from handrail.papers.results import Context, Result
from handrail.runs.writer import default_folder

PAPERS = ("ali", "gray", "anderson", "sjoberg", "khattar")
VERDICTS = {True: "holds", False: "FAILS", None: "compare"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(PAPERS)}; all by default")
    parser.add_argument("--quick", action="store_true", help="a small sample of each experiment")
    add_shared_options(parser)


def run(args: argparse.Namespace) -> int:
    names = list(dict.fromkeys(name.lower().replace("ö", "o") for name in args.papers)) or list(PAPERS)
    for name in names:
        if name not in PAPERS:
            raise InputError(f"there is no paper '{name}'; choose from {', '.join(PAPERS)}")
    settings = settings_from(args)
    folder = args.out or default_folder("papers")
    claim_folder(folder)
    context = Context(folder, settings, args.quick)
    results = {name: import_module(f"handrail.papers.{name}").reproduce(context) for name in names}
    verdicts = [result.holds for paper in results.values() for result in paper]
    summary = {
        "version": 1,
        "quick": args.quick,
        "held": verdicts.count(True),
        "failed": verdicts.count(False),
        "papers": {name: [asdict(result) for result in paper] for name, paper in results.items()},
        "figures": [str(path) for path in context.figures],
    }
    lines = [line for name, paper in results.items() for line in (name.capitalize(), *map(_describe, paper), "")]
    lines.append(f"{summary['held']} claims hold, {summary['failed']} fail, {verdicts.count(None)} are only compared.")
    lines.append(f"The figures are in {folder}.")
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2) + "\n")
    print_result(args, summary, "\n".join(lines))
    return 1 if summary["failed"] else 0


def _describe(result: Result) -> str:
    rows = (("published", result.published), ("ours", result.ours), ("note", result.note))
    details = (f"{'':11}{label + ':':11}{text}" for label, text in rows if text)
    return "\n".join((f"  {VERDICTS[result.holds]:9}{result.claim}", *details))
