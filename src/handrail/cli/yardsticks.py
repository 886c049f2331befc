"""`handrail suite risk`, `sensitivity` and `stages`: what the default mode's criterion and its parts are worth."""

import argparse
import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from handrail.cli.grids import about_grids, grid_cases, grid_store
from handrail.cli.options import print_result, settings_from
from handrail.cli.real import RealRun, refuse_grid_options, run_real
from handrail.cli.selection import chosen_cases, chosen_pilots
from handrail.errors import InputError
from handrail.files.atomic import write_atomically
from handrail.logs.words import printable
from handrail.parallel import run_all
from handrail.runs.writer import default_folder
from handrail.suite import headline, risk
from handrail.suite.curves import reliability_picture, trade_off_picture
from handrail.suite.grid import Case, built_in_grids
from handrail.suite.peers import PEERS
from handrail.suite.real import figures
from handrail.suite.real.cases import RealCase
from handrail.suite.runner import run_suite
from handrail.suite.scoring import Result
from handrail.suite.store import Key
from handrail.suite.table import summarise
from handrail.suite.variants import EARLY, FREE, FREE_MODEL, JUDGED, LATE, WITHOUT

SENSITIVITIES = (EARLY, JUDGED, LATE)


def check_risk(args: argparse.Namespace, data: Path) -> int:
    if args.pilots:
        raise InputError(f"the suite risk has no --pilots: only mode {JUDGED} gives a risk")
    folder, scenes = args.out or default_folder("suite-risk"), _simulated(args, "random")
    real = run_real(_but(args, sample=None), data, folder, [risk.WATCHING], risk.watch_recording, _unwatched)
    store = grid_store(folder / "random", scenes, args)
    work = [case for case in scenes if (case.id, risk.WATCHING) not in store.results]
    for case, result in run_all(partial(risk.watch_scene, settings_from(args)), work, args.scheduler, args.jobs):
        store.add((case.id, risk.WATCHING), result)

    sets: dict[str, list[Result]] = {}
    for recording in real.cases:
        sets.setdefault(recording.family, []).append(real.results[recording.id, risk.WATCHING])
    curves = {
        "simulated": risk.reliability(store.results[case.id, risk.WATCHING] for case in scenes),
        "real": risk.reliability(result for results in sets.values() for result in results),
    }
    each_set = {name: risk.reliability(results) for name, results in sets.items()}
    table = risk.markdown(curves | {f"real: {name}": curve for name, curve in each_set.items()}, list(curves))
    write_atomically(folder / "risk.png", reliability_picture(curves), replace=True)
    return _finish(args, "risk", folder, real, about_grids(args) | curves | {"sets": each_set}, table)


def compare_sensitivities(args: argparse.Namespace, data: Path) -> int:
    refuse_grid_options(args)
    if settings_from(args).get("controller.sensitivity", "normal") != "normal":
        raise InputError("the suite sensitivity runs each value of controller.sensitivity; do not set it")
    folder, pilots = args.out or default_folder("suite-sensitivity"), _pilots(args, *SENSITIVITIES, *PEERS)
    real = run_real(args, data, folder, pilots)
    sets = figures.summarise(real.cases, pilots, real.results)["sets"]
    headlines = {pilot: headline.real_headline(sets, pilot) for pilot in pilots}
    write_atomically(folder / "sensitivity.png", trade_off_picture(headlines, SENSITIVITIES), replace=True)
    return _finish(args, "sensitivity", folder, real, {"pilots": headlines, "sets": sets}, headline.markdown(headlines))


def compare_stages(args: argparse.Namespace, data: Path) -> int:
    folder, pilots = args.out or default_folder("suite-stages"), _pilots(args, JUDGED, *WITHOUT, FREE_MODEL, FREE)
    cases = _simulated(args, "hazards", "harmless")
    real = run_real(_but(args, sample=None), data, folder, pilots)
    store = grid_store(folder / "grids", cases, args)
    run_suite(cases, pilots, settings_from(args), store, args.scheduler, args.jobs)

    sets = figures.summarise(real.cases, pilots, real.results)["sets"]
    groups = summarise(cases, pilots, store.results)["groups"]
    headlines = {one: headline.real_headline(sets, one) | headline.simulated_headline(groups, one) for one in pilots}
    found = about_grids(args) | {"pilots": headlines, "sets": sets, "groups": groups}
    return _finish(args, "stages", folder, real, found, headline.markdown(headlines))


YARDSTICKS: dict[str, Callable[[argparse.Namespace, Path], int]] = {
    "risk": check_risk,
    "sensitivity": compare_sensitivities,
    "stages": compare_stages,
}


def _but(args: argparse.Namespace, **changes: Any) -> argparse.Namespace:
    return argparse.Namespace(**vars(args) | changes)


def _simulated(args: argparse.Namespace, *grids: str) -> list[Case]:
    """`--sample` is for these, and `--cell` for the recordings."""
    return chosen_cases(grid_cases([built_in_grids()[name] for name in grids], args), _but(args, cell=None))


def _pilots(args: argparse.Namespace, *usual: str) -> list[str]:
    return chosen_pilots(args.pilots or ",".join(usual), settings_from(args))


def _unwatched(case: RealCase, pilots: Sequence[str], results: Mapping[Key, Result]) -> tuple[str, ...]:
    return tuple(pilot for pilot in pilots if (case.id, pilot) not in results)


def _finish(args: argparse.Namespace, name: str, folder: Path, real: RealRun, found: dict[str, Any], table: str) -> int:
    summary = {"version": 1, **real.about, "suite": name, **found, "refused": real.refused}
    write_atomically(folder / f"{name}.json", json.dumps(summary, indent=2) + "\n", replace=True)
    write_atomically(folder / f"{name}.md", table + "\n", replace=True)
    text = "\n".join([f"Part: {summary['part']}", "", table, "", *real.notes, f"Results: {folder}"])
    print_result(args, summary | {"folder": str(folder)}, printable(text))
    return real.exit_code()
