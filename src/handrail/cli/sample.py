"""`handrail sample`."""

import argparse
from pathlib import Path

from handrail.cli.options import print_result
from handrail.files.atomic import claim_folder, write_atomically
from handrail.resources import shipped


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, default=Path("sample"), metavar="DIR", help="a new or empty folder (default: sample)")
    add("--json", action="store_true", help="print one JSON object and nothing else")


def run(args: argparse.Namespace) -> int:
    claim_folder(args.out)
    written = []
    for file in sorted((shipped("config") / "samples").iterdir()):
        write_atomically(args.out / file.name, file.read_text("utf-8"))
        written.append(str(args.out / file.name))
    print_result(
        args, {"files": written}, "\n".join([*written, "The drive is simulated. It was not recorded in a car."])
    )
    return 0
