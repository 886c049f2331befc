"""`handrail suite`: a grid of scenarios, scored, beside the baselines."""

import argparse
import json
import os
from difflib import get_close_matches
from importlib.metadata import version
from pathlib import Path
from random import Random
from typing import Any

from handrail.cli.options import add_shared_options, print_result, settings_from
from handrail.errors import InputError
from handrail.files.atomic import write_atomically
from handrail.runs.writer import default_folder
from handrail.sim.plants import PLANTS
from handrail.suite.grid import CONDITIONS, Case, built_in_grids, load_cases
from handrail.suite.heat_maps import write_heat_maps
from handrail.suite.runner import AnyCase, digest, run_suite
from handrail.suite.scoring import PILOTS
from handrail.suite.store import ResultStore
from handrail.suite.table import markdown, missed_targets, summarise
from handrail.suite.traffic import recorded_cases

SHOWN_FAILURES = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", metavar="NAME", help="hazards, harmless, traffic, all (those three), random, or a grid file")
    add("--pilots", metavar="A,B", help=f"who is scored; by default all of: {', '.join(PILOTS)}")
    add("--condition", choices=CONDITIONS, default="nominal", help="a disturbance that Handrail is not told of")
    add("--plant", choices=PLANTS, help="the physics, in place of each scenario's own")
    add("--seed", type=int, default=0, help="of the noise, and of --sample")
    add("--sample", type=int, metavar="N", help="run only N cases, drawn at random")
    add("--cell", metavar="ID", help="run only this case, or all whose id starts with ID/; and save its scenario")
    data = Path(os.environ.get("HANDRAIL_DATA", "../shared/data"), "traffic")
    add("--data", type=Path, default=data, metavar="DIR", help="CommonRoad files; by default $HANDRAIL_DATA/traffic")
    add("--jobs", type=int, metavar="N", help="local processes; by default one for each core")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on instead")
    add_shared_options(parser)


def run(args: argparse.Namespace) -> int:
    settings, pilots = settings_from(args), _pilots(args.pilots)
    if "controller.mode" in settings and not args.pilots:  # the chosen mode leads the table
        pilots.sort(key=lambda pilot: pilot != settings["controller.mode"])
    cases, left_out = _cases(args)
    cases = _chosen(cases, args)
    folder = args.out or default_folder(f"suite-{Path(args.name).stem}")
    about: dict[str, Any] = {
        "handrail": version("handrail"),
        "seed": args.seed,
        "condition": args.condition,
        "plant": args.plant,
    }
    store = ResultStore(folder, about | {"settings": settings}, {case.id: digest(case) for case in cases})
    run_suite(cases, pilots, settings, store, args.scheduler, args.jobs)

    summary = {"version": 1, **about, **summarise(cases, pilots, store.results), "drives_left_out": left_out}
    summary["missed_targets"] = missed_targets(summary["groups"], args.condition)
    table, simulated = markdown(summary["groups"], pilots), [case for case in cases if isinstance(case, Case)]
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2) + "\n", replace=True)
    write_atomically(folder / "table.md", table + "\n", replace=True)
    write_heat_maps(folder, simulated, pilots, store.results)
    if args.cell and len(simulated) == 1:  # JSON is YAML, so `handrail sim` runs it and draws its report
        scenario = {"version": 1} | simulated[0].scenario.model_dump(mode="json", exclude_defaults=True)
        write_atomically(folder / "scenario.yaml", json.dumps(scenario, indent=2) + "\n", replace=True)
    lines = [table, ""]
    lines += [f"{one['pilot']} failed {one['case']}: {one['cause']}" for one in summary["failures"][:SHOWN_FAILURES]]
    lines += [f"Target missed: {target}" for target in summary["missed_targets"]]
    print_result(args, summary | {"folder": str(folder)}, "\n".join([*lines, f"Results: {folder}"]))
    return 1 if summary["missed_targets"] else 0


def _pilots(text: str | None) -> list[str]:
    pilots = list(dict.fromkeys(name.strip().lower() for name in text.split(","))) if text else list(PILOTS)
    if unknown := [name for name in pilots if name not in PILOTS]:
        raise InputError(f"'{unknown[0]}' is not a pilot; use: {', '.join(PILOTS)}")
    return pilots


def _cases(args: argparse.Namespace) -> tuple[list[AnyCase], int]:
    grids, name = built_in_grids(), args.name.lower()
    if Path(args.name).is_file():
        files, name = [Path(args.name)], ""
    elif name in ("all", "traffic", *grids):
        files = [grids[grid] for grid in (("hazards", "harmless") if name == "all" else (name,)) if grid in grids]
    else:
        raise InputError(f"{args.name} is neither a grid file nor one of: all, traffic, {', '.join(grids)}")
    changes = CONDITIONS[args.condition] | ({"plant": args.plant} if args.plant else {})
    recorded, left_out = recorded_cases(args.data) if name in ("all", "traffic") else ([], 0)
    return [*(case for file in files for case in load_cases(file, args.seed, changes)), *recorded], left_out


def _chosen(cases: list[AnyCase], args: argparse.Namespace) -> list[AnyCase]:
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
