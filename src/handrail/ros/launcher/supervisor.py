"""Starts the nodes of a launch file, restarts them, and leaves none behind."""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import yaml

from handrail.ros.launcher.reader import NodeProcess
from handrail.ros.orphans import end_with_parent

_POLL = 0.05  # s
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class _Child:
    def __init__(self, node: NodeProcess, scratch: Path) -> None:
        self.node = node
        self._command = list(node.command)
        for index, parameters in enumerate(node.parameters):
            if isinstance(parameters, dict):
                if not parameters:
                    continue
                text = yaml.safe_dump({"/**": {"ros__parameters": parameters}}, width=sys.maxsize)
                parameters = scratch.with_name(f"{scratch.name}-{index}.yaml")
                parameters.write_text(text)
            self._command += ["--params-file", str(parameters)]
        self.process: subprocess.Popen[bytes] | None = None
        self.start_at: float | None = 0.0

    def start(self) -> None:
        self.start_at = None
        self.process = subprocess.Popen(
            self._command,
            env=self.node.environment,
            stdin=subprocess.DEVNULL,
            process_group=0,  # Ctrl-C reaches it once, through us
            preexec_fn=end_with_parent,
        )


def supervise(nodes: Sequence[NodeProcess]) -> int:
    """Run until a required node exits, all have, or a signal comes. Returns the exit code of that node."""
    signals: list[int] = []
    earlier = {number: signal.signal(number, lambda received, _: signals.append(received)) for number in _STOP_SIGNALS}
    with tempfile.TemporaryDirectory(prefix="handrail-launch-") as scratch:
        children = [_Child(node, Path(scratch, str(index))) for index, node in enumerate(nodes)]
        try:
            while not signals and any(child.process or child.start_at is not None for child in children):
                for child in children:
                    if (code := _attend(child)) is not None:
                        return code
                time.sleep(_POLL)
            return 0
        finally:
            _stop(children)
            for number, handler in earlier.items():
                signal.signal(number, handler)


def _attend(child: _Child) -> int | None:
    """The child's exit code, if that ends the launch."""
    if child.start_at is not None and time.monotonic() >= child.start_at:
        child.start()
    if child.process is None or (code := child.process.poll()) is None:
        return None
    child.process = None
    if code:
        how = f"by {signal.Signals(-code).name}" if code < 0 else f"with code {code}"
        print(f"[launch] {child.node.name} ended {how}{'; restarting it' * child.node.respawn}", file=sys.stderr)
    if child.node.respawn:
        child.start_at = time.monotonic() + child.node.respawn_delay
    return code if child.node.required else None


def _stop(children: Sequence[_Child]) -> None:
    running = [(child.process, time.monotonic() + child.node.patience) for child in children if child.process]
    for process, _ in running:
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGCONT)
    for process, deadline in sorted(running, key=lambda entry: entry[1]):
        try:
            process.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
