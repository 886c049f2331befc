"""The one exception that users are meant to see, and how a script shows it."""

import sys
from collections.abc import Callable
from pathlib import Path


class InputError(ValueError):
    """A file, option or setting is wrong. The message is one line and names the cause."""


def run_script(main: Callable[..., str], usage: str, more: bool = False) -> None:
    """Prints what `main` makes of the command line: a folder and, with `more`, any further words."""
    try:
        if len(sys.argv) < 2 or (len(sys.argv) > 2 and not more):
            raise InputError(usage)
        print(main(Path(sys.argv[1]), *sys.argv[2:]))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
