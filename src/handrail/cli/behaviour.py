"""`handrail behaviour train DIR` and `handrail behaviour score DIR`."""

import argparse
import json
import sys
from itertools import product
from pathlib import Path
from typing import Any

from handrail.behaviour.model import load_model, save_model
from handrail.behaviour.motion import PERIOD
from handrail.cli.options import add_shared_options, config_from, print_result
from handrail.errors import InputError
from handrail.files.atomic import claim_folder, write_atomically
from handrail.signals.behaviour import BEHAVIOURS
from handrail.training import evaluation, simulated
from handrail.training.fit import fit_model
from handrail.training.sources import progress, read_trips
from handrail.training.trip import Trip

DEFAULT_OUT = Path("behaviour-model")
FOLDER_HELP = "UAH-DriveSet trips, or logs with normal, aggressive or drowsy in their names"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    train = actions.add_parser("train", help=f"fit a model, into --out or ./{DEFAULT_OUT}")
    train.add_argument("folder", nargs="?", type=Path, metavar="DIR", help=FOLDER_HELP)
    train.add_argument("--simulator", action="store_true", help="train on simulated drivers, in place of DIR")
    train.add_argument("--no-score", action="store_true", help="skip the scores, which take a fit for each driver")
    score = actions.add_parser("score", help="score a model on labelled trips")
    score.add_argument("folder", type=Path, metavar="DIR", help=FOLDER_HELP)
    score.add_argument("--model", metavar="NAME|FILE", help="in place of the setting behaviour.model")
    for action in (train, score):
        action.add_argument("--mapping", metavar="NAME|FILE", help="how the logs' topics or columns are read")
        add_shared_options(action)


def run(args: argparse.Namespace) -> int:
    result, text = _train(args) if args.action == "train" else _score(args)
    if args.out:
        write_atomically(args.out / "summary.json", json.dumps(result, indent=2) + "\n")
    print_result(args, result, text)
    return 0


def _train(args: argparse.Namespace) -> tuple[dict[str, Any], str]:
    if args.simulator == (args.folder is not None):
        raise InputError("train needs either DIR or --simulator")
    config, args.out = config_from(args), args.out or DEFAULT_OUT
    claim_folder(args.out)
    if args.simulator:
        cases = progress(list(product(range(simulated.DRIVERS), range(len(BEHAVIOURS)))), "driving")
        trips, notice = [simulated.simulated_trip(config, *case) for case in cases], simulated.NOTICE
    else:
        trips, notice = read_trips(args.folder, config, args.mapping)
    print(f"fitting the model to {len(trips)} trips", file=sys.stderr)
    model, path = fit_model(trips, notice), args.out / "model.npz"
    save_model(model, path)
    result = _summary(trips, str(path), notice)
    text = f"{notice}\nThe model is {path}; choose it with --set behaviour.model={path}"
    if args.no_score:
        return result, text
    if not evaluation.drivers_to_leave_out(trips):
        return result, f"It is not scored: that needs two drivers, each with every behaviour.\n{text}"
    result |= evaluation.evaluate(evaluation.leaving_one_out(trips, model), config.behaviour.recipe)
    return result, f"Leaving one driver out:\n{evaluation.describe(result)}\n\n{text}"


def _score(args: argparse.Namespace) -> tuple[dict[str, Any], str]:
    config = config_from(args)
    name = args.model or config.behaviour_model
    model = load_model(name)
    if args.out:
        claim_folder(args.out)
    trips, _ = read_trips(args.folder, config, args.mapping)
    tests = [(model, [trip for trip in trips if trip.driver == one]) for one in sorted({trip.driver for trip in trips})]
    result = _summary(trips, name, model.notice)
    result |= evaluation.evaluate(progress(tests, "scoring"), config.behaviour.recipe)
    return (
        result,
        f"{evaluation.describe(result)}\n\nDrivers that the model was trained on score too well.\n{model.notice}",
    )


def _summary(trips: list[Trip], model: str, notice: str) -> dict[str, Any]:
    return {
        "version": 1,
        "model": model,
        "notice": notice,
        "trips": len(trips),
        "drivers": sorted({trip.driver for trip in trips}),
        "minutes": sum(len(trip.motion) for trip in trips) * PERIOD / 60,
    }
