"""Dispatch to the sub-commands. Each module has `add_arguments(parser)` and `run(args) -> exit code`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import NoReturn

from handrail.errors import InputError

COMMANDS = {
    "sample": "copy out a simulated log, a car and a scenario to start from",
    "launch": "run a launch file: demo, vehicle, replay or carla",
    "sim": "one closed-loop run in one process",
    "replay": "what Handrail would have done on a bag, a CSV or CAN log, a table of tracks or a CommonRoad file",
    "calibrate": "the car's sensor errors and handling, from a log, as a configuration file",
    "info": "what a log holds, and what a replay of it would lack",
    "suite": "scenarios or recordings, scored, beside the baselines",
    "behaviour": "train or score the behaviour models",
    "report": "the HTML report of a recorded run",
    "papers": "rerun the papers' experiments",
    "bench": "measure speed, beside the alternatives",
}
BAD_INPUT = 2
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def main(argv: Sequence[str] | None = None) -> int:
    # The matrices are tiny: BLAS threads only add jitter. This has to precede the import of numpy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal in ASCII must not turn a degree sign into a crash
        sys.stdout.reconfigure(errors="replace")
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _Parser(prog="handrail", description="Active safety for a car that a person drives.")
    parser.add_argument("--version", action="version", version=f"handrail {version('handrail')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if words[:1] == [name]:  # only the chosen command is imported
            module = import_module(f"handrail.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    try:
        args = parser.parse_args(words)
        return int(args.run(args))
    except (InputError, OSError) as error:
        print(f"handrail: {' '.join(str(error).split())}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
