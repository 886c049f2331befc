"""`handrail suite`: a grid of scenarios, scored, beside the baselines."""

import argparse
import json
import os
from pathlib import Path
from typing import Any

from handrail.cli.grids import about_grids, grid_cases, grid_store
from handrail.cli.openscenario import is_openscenario, score_openscenario
from handrail.cli.options import add_shared_options, print_result, settings_from
from handrail.cli.real import add_real_options, score_real_data
from handrail.cli.regions import check_regions
from handrail.cli.selection import chosen_cases, chosen_pilots
from handrail.cli.yardsticks import YARDSTICKS
from handrail.errors import InputError
from handrail.files.atomic import write_atomically
from handrail.runs.writer import default_folder
from handrail.sim.plants import PLANTS
from handrail.suite.conditions import CONDITIONS, MIXED, condition_of
from handrail.suite.grid import Case, built_in_grids
from handrail.suite.heat_maps import write_heat_maps
from handrail.suite.impacts import compare_impacts, impact_lines, missed_impacts
from handrail.suite.runner import AnyCase, run_suite
from handrail.suite.scoring import PILOTS
from handrail.suite.table import markdown, missed_targets, summarise, warnings_table
from handrail.suite.traffic import recorded_cases
from handrail.suite.variants import JUDGED

SHOWN_FAILURES = 20
ON_REAL_DATA = {"real": score_real_data, "regions": check_regions, **YARDSTICKS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "name",
        metavar="NAME",
        help="real, hazards, harmless, traffic, all (those three), faults, random, regions, risk, sensitivity, "
        "stages, a grid or .xosc files",
    )
    add("--pilots", metavar="A,B", help=f"who is scored; by default all of: {', '.join(PILOTS)}")
    add("--condition", choices=[*CONDITIONS, MIXED], default="nominal", help="other sensors, car or road")
    add("--scenes", metavar="FIRST-LAST", help="the numbers of the random scenes; by default 1-2000")
    add("--plant", choices=PLANTS, help="the physics, in place of each scenario's own")
    add("--seed", type=int, default=0, help="of the noise, and of --sample")
    add("--sample", type=int, metavar="N", help="run only N cases, drawn at random")
    add("--cell", metavar="ID", help="run only this case, or all whose id starts with ID/; and save its scenario")
    add("--data", type=Path, metavar="DIR", help="for real, $HANDRAIL_DATA by default; for traffic, its folder traffic")
    add("--ego", metavar="NAME", help="the OpenSCENARIO entity that is our car; by default Ego")
    add("--jobs", type=int, metavar="N", help="local processes; by default one for each core")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler to run on instead")
    add_real_options(parser)
    add_shared_options(parser)


def run(args: argparse.Namespace) -> int:
    data = Path(os.environ.get("HANDRAIL_DATA", "../shared/data"))
    if args.name.lower() in ON_REAL_DATA and not Path(args.name).is_file():
        return ON_REAL_DATA[args.name.lower()](args, args.data or data)
    if args.part or args.uah or args.per_set is not None:
        raise InputError("--part, --uah and --per-set are for the suite real")
    if args.scenes and (is_openscenario(args.name) or args.name.lower() == "traffic"):
        raise InputError("--scenes is for random scenes")
    args.data = args.data or data / "traffic"
    if is_openscenario(args.name):
        return score_openscenario(args, Path(args.name))
    if args.ego:
        raise InputError("--ego chooses our car in an .xosc file; a grid's scenarios have only one")
    settings = settings_from(args)
    pilots = chosen_pilots(args.pilots, settings)
    cases, left_out = _cases(args)
    cases = chosen_cases(cases, args)
    folder = args.out or default_folder(f"suite-{Path(args.name).stem}")
    store = grid_store(folder, cases, args)
    run_suite(cases, pilots, settings, store, args.scheduler, args.jobs)

    summary: dict[str, Any] = {"version": 1, **about_grids(args), **summarise(cases, pilots, store.results)}
    summary |= {"drives_left_out": left_out, "missed_targets": missed_targets(summary["groups"], args.condition)}
    table, simulated = markdown(summary["groups"], pilots), [case for case in cases if isinstance(case, Case)]
    if summary["warnings"]:
        table += "\n\n" + warnings_table(summary["warnings"])
    if JUDGED in pilots and (scenes := [case.id for case in cases if case.group == "random"]):
        summary["impacts"] = compare_impacts(scenes, store.results)
        summary["missed_targets"] += missed_impacts(summary["impacts"])
    if args.condition == MIXED:
        for failure in (*summary["failures"], *summary.get("impacts", {}).get("faster", ())):
            failure["condition"] = condition_of(MIXED, args.seed, failure["case"])
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2) + "\n", replace=True)
    write_atomically(folder / "table.md", table + "\n", replace=True)
    write_heat_maps(folder, simulated, pilots, store.results)
    if args.cell and len(simulated) == 1:  # JSON is YAML, so `handrail sim` runs it and draws its report
        scenario = {"version": 1} | simulated[0].scenario.model_dump(mode="json", exclude_defaults=True)
        write_atomically(folder / "scenario.yaml", json.dumps(scenario, indent=2) + "\n", replace=True)
    lines = [table, ""]
    lines += [f"{one['pilot']} failed {one['case']}: {one['cause']}" for one in summary["failures"][:SHOWN_FAILURES]]
    lines += impact_lines(summary["impacts"], SHOWN_FAILURES) if "impacts" in summary else []
    lines += [f"Target missed: {target}" for target in summary["missed_targets"]]
    print_result(args, summary | {"folder": str(folder)}, "\n".join([*lines, f"Results: {folder}"]))
    return 1 if summary["missed_targets"] else 0


def _cases(args: argparse.Namespace) -> tuple[list[AnyCase], int]:
    grids, name = built_in_grids(), args.name.lower()
    if Path(args.name).is_file():
        files, name = [Path(args.name)], ""
    elif name in ("all", "traffic", *grids):
        files = [grids[grid] for grid in (("hazards", "harmless") if name == "all" else (name,)) if grid in grids]
    else:
        raise InputError(
            f"{args.name} is neither a grid file nor one of: all, traffic, {', '.join([*grids, *ON_REAL_DATA])}"
        )
    recorded, left_out = recorded_cases(args.data) if name in ("all", "traffic") else ([], 0)
    return [*grid_cases(files, args), *recorded], left_out
