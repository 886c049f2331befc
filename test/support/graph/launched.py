"""`handrail launch` as a user runs it, on a DDS domain of its own."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from handrail.ros.domain import private_domain
from handrail.ros.orphans import end_with_parent

PATIENCE = 180  # s; only a fault makes anything take this long


def node_processes(parent=None):
    """The running nodes under a process, by name."""
    found = {}
    for child in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.Error, ValueError):
            words = child.cmdline()
            found[words[words.index("handrail.ros") + 1]] = child
    return found


class Launched:
    def __init__(self, words, domain, folder, prefix=()):
        self.domain, self._folder = domain, Path(folder)
        environment = os.environ | {"ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(folder)}
        with (self._folder / "out").open("w") as out, (self._folder / "err").open("w") as err:
            command = [*prefix, sys.executable, "-P", "-m", "handrail", "launch", *map(str, words), "--json"]
            self.process = subprocess.Popen(
                command,
                env=environment,
                stdout=out,
                stderr=err,
                cwd=folder,
                process_group=0,
                preexec_fn=end_with_parent,
            )

    @property
    def log(self):
        return (self._folder / "err").read_text()

    def nodes(self):
        return node_processes(self.process.pid)

    def summary(self, patience=PATIENCE):
        assert self.process.wait(patience) == 0, self.log
        return json.loads((self._folder / "out").read_text())

    def interrupt(self):
        """Ctrl-C, which a terminal sends to the whole foreground group."""
        os.killpg(self.process.pid, signal.SIGINT)


@contextmanager
def launched(*words, prefix=(), domain=None):
    with private_domain() as own, tempfile.TemporaryDirectory() as folder:
        launch = Launched(words, domain or own, folder, prefix)
        try:
            yield launch
        finally:
            if launch.process.poll() is None:
                nodes = launch.nodes().values()
                launch.interrupt()
                try:
                    launch.process.wait(60)
                except subprocess.TimeoutExpired:
                    for process in (launch.process, *nodes):
                        with suppress(psutil.Error):
                            process.kill()
            print(launch.log[-6000:])
