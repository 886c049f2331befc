"""`handrail bench`: the speed figures, beside the alternatives."""

import argparse
import json
import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from handrail.bench import targets
from handrail.cli.options import print_result
from handrail.errors import InputError
from handrail.files.atomic import claim_folder, write_atomically

PARTS = ("cycle", "solvers", "prediction", "graph", "replay", "suite")  # modules of `handrail.bench`


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"by default all of: {', '.join(PARTS)}")
    parser.add_argument("--quick", action="store_true", help="few repeats: a check that it runs, not a measurement")
    parser.add_argument("--out", type=Path, metavar="DIR", help="a new or empty folder for summary.json")
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def run(args: argparse.Namespace) -> int:
    if unknown := [part for part in args.parts if part not in PARTS]:
        raise InputError(f"'{unknown[0]}' is not a benchmark; use: {', '.join(PARTS)}")
    if args.out:
        claim_folder(args.out)
    machine = {"processor": platform.machine(), "cores": os.cpu_count(), "python": platform.python_version()}
    result, texts = {"version": 1, "machine": machine}, []
    for part in args.parts or PARTS:
        print(f"Measuring: {part}", file=sys.stderr)
        module = import_module(f"handrail.bench.{part}")
        result[part] = measured = module.measure(args.quick)
        texts.append(module.describe(measured))
    if judged := targets.judge(result):
        result["targets"] = judged
        texts.append(targets.describe(judged))
    if args.out:
        write_atomically(args.out / "summary.json", json.dumps(result, indent=2) + "\n")
    print_result(args, result, "\n\n".join(texts))
    return 0
