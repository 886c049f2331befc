"""`handrail launch NAME [arg:=value ...]`"""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from difflib import get_close_matches
from pathlib import Path

from handrail.cli.options import add_shared_options, print_result, settings_from
from handrail.errors import InputError
from handrail.files.atomic import claim_folder
from handrail.logs.run_format import SUMMARY
from handrail.resources import shipped
from handrail.ros import workspace
from handrail.ros.domain import private_domain
from handrail.ros.launcher import run_launch_file
from handrail.ros.launcher.reader import NodeProcess, declared_arguments, read_launch_file
from handrail.ros.nodes import NODES
from handrail.ros.preflight import check_nodes
from handrail.runs.writer import default_folder

SUFFIX = ".launch.xml"
SIMULATED = {"simulator", "player"}  # a graph with one of these needs no other ROS node


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=f"{', '.join(_shipped_files())}, or a launch file")
    parser.add_argument("arguments", nargs="*", metavar="ARG:=VALUE", help="the launch file's arguments")
    parser.add_argument("--show-args", action="store_true", help="list the launch file's arguments")
    add_shared_options(parser)


def run(args: argparse.Namespace) -> int:
    path = _launch_file(args.name)
    declared = declared_arguments(path)
    if args.show_args:
        for name, (default, description) in declared.items():
            print(f"{name + ':=' + ('(required)' if default is None else default):32} {description}")
        return 0
    arguments = _arguments(args, list(declared))
    with ExitStack() as stack:
        environment = workspace.environment()
        nodes = read_launch_file(path, arguments, environment)
        check_nodes(nodes)
        names = {node.name for node in nodes}
        folder = _claim_folder(arguments, nodes, stack) if "recorder" in names else None
        if names & SIMULATED and "ROS_DOMAIN_ID" not in environment:
            environment["ROS_DOMAIN_ID"] = str(stack.enter_context(private_domain()))
            print(f"This run is on ROS_DOMAIN_ID={environment['ROS_DOMAIN_ID']}.", file=sys.stderr)
        workspace.build({package for name in names & NODES.keys() for package in NODES[name].messages})
        with _output_to_stderr():
            code = run_launch_file(path, arguments, environment)
        if folder and (folder / SUMMARY).exists():
            summary = json.loads((folder / SUMMARY).read_text()) | {"folder": str(folder)}
            print_result(args, summary, _describe(summary))
    return code if code in (0, 2) else 1


def _shipped_files() -> dict[str, Path]:
    return {path.name.removesuffix(SUFFIX): path for path in sorted(shipped("launch").glob(f"*{SUFFIX}"))}


def _launch_file(name: str) -> Path:
    files = _shipped_files()
    if name not in files and not Path(name).is_file():
        raise InputError(f"no launch file '{name}'; use one of {', '.join(files)}, or a path")
    return files.get(name, Path(name))


def _arguments(args: argparse.Namespace, declared: list[str]) -> dict[str, str]:
    arguments = {}
    for word in args.arguments:
        name, assigned, arguments[name] = word.partition(":=")
        if not assigned:
            raise InputError(f"'{word}' is not of the form ARG:=VALUE")
    settings = settings_from(args)
    arguments |= {name: str(value) for name, value in (("config", args.config), ("out", args.out)) if value}
    if args.set:
        keys = {assignment.partition("=")[0].strip().lower() for assignment in args.set}
        chosen = {key: value for key, value in settings.items() if key in keys or key.split(".")[0] in keys}
        arguments["settings"] = json.dumps(chosen)
    for name in arguments.keys() - set(declared):
        nearest = get_close_matches(name, declared, n=1, cutoff=0.0)
        raise InputError(f"{args.name} has no argument '{name}'" + "".join(f"; the nearest is '{n}'" for n in nearest))
    if arguments.get("out"):
        arguments.setdefault("record", "true")
    return arguments


def _claim_folder(arguments: dict[str, str], nodes: list[NodeProcess], stack: ExitStack) -> Path:
    given = next(node for node in nodes if node.name == "recorder").values()
    made = not (given.get("out") and Path(given["out"]).exists())
    folder = Path(given.get("out") or default_folder(Path(given.get("scenario") or given.get("log") or "drive").stem))
    claim_folder(folder)
    arguments["out"] = str(folder)

    def remove_if_empty() -> None:
        with suppress(OSError):
            folder.rmdir()

    if made:
        stack.callback(remove_if_empty)
    return folder


@contextmanager
def _output_to_stderr() -> Iterator[None]:
    """Standard output is for the result alone, whatever the nodes print."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


def _describe(summary: dict) -> str:
    lines = [f"{summary['frames']} frames{'' if summary['complete'] else ', stopped before the end'}"]
    lines += [f"  {span['start']:.2f} to {span['end']:.2f} s: {span['reason']}" for span in summary["interventions"]]
    if "collision" in summary:
        lines.append("The car crashed." if summary["collision"] else "No collision.")
    return "\n".join([*lines, f"Summary, bag and report: {summary['folder']}"])
