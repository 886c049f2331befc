"""The simulated cases that a command's options choose, and the folder that keeps their results."""

import argparse
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from handrail.cli.options import settings_from
from handrail.errors import InputError
from handrail.suite.conditions import CONDITIONS, condition_of
from handrail.suite.grid import Case, load_cases
from handrail.suite.runner import AnyCase, digest
from handrail.suite.store import ResultStore


def grid_cases(files: Sequence[Path], args: argparse.Namespace) -> list[Case]:
    def changes(case: str) -> dict[str, Any]:
        return CONDITIONS[condition_of(args.condition, args.seed, case)] | ({"plant": args.plant} if args.plant else {})

    return [case for file in files for case in load_cases(file, args.seed, changes, _numbers(args.scenes))]


def about_grids(args: argparse.Namespace) -> dict[str, Any]:
    return {"handrail": version("handrail"), "seed": args.seed, "condition": args.condition, "plant": args.plant}


def grid_store(folder: Path, cases: Sequence[AnyCase], args: argparse.Namespace) -> ResultStore:
    about = about_grids(args) | {"settings": settings_from(args)}
    return ResultStore(folder, about, {case.id: digest(case) for case in cases})


def _numbers(text: str | None) -> range | None:
    if text is None:
        return None
    found = re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", text.strip())
    if not found or int(found[1]) > int(found[2]):
        raise InputError(f"--scenes takes the first and the last number, such as 2001-7000, not {text}")
    return range(int(found[1]), int(found[2]) + 1)
