"""What `--pilots`, `--cell` and `--sample` choose."""

import argparse
from collections.abc import Mapping
from difflib import get_close_matches
from random import Random
from typing import Any, Protocol, TypeVar

from handrail.errors import InputError
from handrail.suite.scoring import PILOTS
from handrail.suite.variants import VARIANTS


class _Named(Protocol):
    @property
    def id(self) -> str: ...


Named = TypeVar("Named", bound=_Named)


def chosen_pilots(text: str | None, settings: Mapping[str, Any]) -> list[str]:
    if not text:  # the configured mode leads the table
        return sorted(PILOTS, key=lambda pilot: pilot != settings.get("controller.mode"))
    pilots = list(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    if unknown := [name for name in pilots if name not in PILOTS and name not in VARIANTS]:
        raise InputError(f"'{unknown[0]}' is not a pilot; use: {', '.join([*PILOTS, *VARIANTS])}")
    return pilots


def chosen_cases(cases: list[Named], args: argparse.Namespace) -> list[Named]:
    if args.cell:
        ids, cases = [case.id for case in cases], [case for case in cases if f"{case.id}/".startswith(f"{args.cell}/")]
        if not cases:
            raise InputError(
                f"no case is named {args.cell}; the nearest is {get_close_matches(args.cell, ids, 1, 0)[0]}"
            )
    if args.sample is None:
        return cases
    if args.sample < 1:
        raise InputError(f"--sample must be at least 1, not {args.sample}")
    return [cases[index] for index in sorted(Random(args.seed).sample(range(len(cases)), min(args.sample, len(cases))))]
