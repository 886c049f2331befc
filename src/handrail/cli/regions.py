"""`handrail suite regions`."""

import argparse
import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from handrail.cli.options import print_result, settings_from
from handrail.cli.selection import chosen_cases
from handrail.config import load_config
from handrail.errors import InputError
from handrail.files.atomic import claim_folder, write_atomically
from handrail.parallel import run_all
from handrail.suite.grid import CONDITIONS, Case, built_in_grids, load_cases
from handrail.suite.markdown import as_table
from handrail.suite.real.cases import PARTS, RealCase, track_cases
from handrail.suite.regions.recorded import check_table
from handrail.suite.regions.simulated import check_scenario
from handrail.suite.regions.tally import HONEST, LEVEL, Counts

CONDITION = "onboard"
EVERY = 4  # one case in so many of each grid; the frames of a case are many


def check_regions(args: argparse.Namespace, data: Path) -> int:
    """The simulated cases are under `onboard`, unless another condition is named."""
    if args.condition not in CONDITIONS or args.scenes or args.per_set is not None:
        raise InputError("the suite regions takes one condition, and neither --scenes nor --per-set")
    settings, part = settings_from(args), args.part or PARTS[0]
    condition = CONDITION if args.condition == "nominal" else args.condition
    grids = (load_cases(built_in_grids()[name], args.seed, CONDITIONS[condition]) for name in ("hazards", "harmless"))
    recorded = [case for case in track_cases(data, part) if case.role == "driving"]
    cases: list[Any] = chosen_cases([*recorded, *(case for grid in grids for case in grid[::EVERY])], args)
    if args.out:
        claim_folder(args.out)
    totals: dict[tuple[str, str], list[int]] = {}
    for case, counts in run_all(partial(_check, settings), cases, args.scheduler, args.jobs, "cases"):
        for name, (inside, samples) in counts.items():
            total = totals.setdefault((condition if isinstance(case, Case) else case.family, name), [0, 0])
            total[0], total[1] = total[0] + inside, total[1] + samples
    rows: list[dict[str, Any]] = [
        {"data": source, "quantity": name, "samples": samples, "held": inside / samples}
        for (source, name), (inside, samples) in sorted(totals.items())
        if samples
    ]
    missed = [f"{row['data']}, {row['quantity']}" for row in rows if not HONEST[0] <= row["held"] <= HONEST[1]]
    summary = {
        "version": 1,
        "suite": "regions",
        "part": part,
        "level": LEVEL,
        "regions": rows,
        "missed_targets": missed,
    }
    cells = [[row["data"], row["quantity"], str(row["samples"]), f"{100 * row['held']:.1f} %"] for row in rows]
    table = as_table([["Data", "Quantity", "Samples", f"In the {100 * LEVEL:.0f} % region"], *cells])
    if args.out:
        write_atomically(args.out / "summary.json", json.dumps(summary, indent=2) + "\n")
    print_result(args, summary, "\n".join([table, *(f"Target missed: {one}" for one in missed)]))
    return 1 if missed else 0


def _check(settings: Mapping[str, Any], case: Case | RealCase) -> Counts:
    if isinstance(case, RealCase):
        return check_table(case.path, settings)
    return check_scenario(case.scenario, load_config(overrides=case.scenario.settings() | dict(settings)))
