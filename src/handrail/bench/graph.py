"""The real graph beside one of the same shape that only forwards: latency, missed cycles, memory, CPU and start-up."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from handrail.assistant import Assistant, traced_step
from handrail.bench.cycle import closed_loop_frames
from handrail.config import Config
from handrail.errors import InputError
from handrail.frame import Frame
from handrail.ros import workspace
from handrail.ros.domain import private_domain
from handrail.ros.nodes import STAGES

OBJECTS = 20
SECONDS = {"real": 600.0, "forwarding": 60.0}
QUICK_SECONDS = 10.0


def measure(quick: bool) -> dict[str, Any]:
    if not (find_spec("rclpy") and find_spec("psutil")):
        return {"skipped": "it needs ROS 2 and the extra `bench`"}
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    workspace.activate(["handrail_msgs"])
    from handrail.bench.graph_forwarder import store_samples

    config = Config()
    frames, assistant = closed_loop_frames(config, OBJECTS, hazard=True), Assistant(config)
    with tempfile.TemporaryDirectory() as folder:
        store_samples(Path(folder), [traced_step(assistant, frame) for frame in frames])
        python = [sys.executable, "-P", "-m"]
        launch = ["handrail", "launch", "vehicle", "inputs:=false", "markers:=false", "mode:=combined"]
        graphs = {
            "real": [[*python, *launch, f"profile:={folder}/driver.json"]],
            "forwarding": [[*python, "handrail.bench.graph_forwarder", name, folder] for name in STAGES],
        }
        return {
            name: _run(commands, frames, QUICK_SECONDS if quick else SECONDS[name], Path(folder))
            for name, commands in graphs.items()
        }


def describe(result: dict[str, Any]) -> str:
    if "skipped" in result:
        return f"The graph was not measured: {result['skipped']}."
    lines = [f"The graph at 25 Hz with {OBJECTS} objects: from publishing a frame to hearing its command, ms"]
    lines.append(f"{'':11}{'median':>8}{'p99':>8}{'max':>8}{'cycles':>8}{'missed':>8}{'ready, s':>10}")
    for name, graph in result.items():
        latency = "{median:8.2f}{p99:8.2f}{max:8.2f}".format(**graph["latency"])
        lines.append(f"{name:11}{latency}{graph['cycles']:8}{graph['missed']:8}{graph['ready']:10.1f}")
    lines.append(f"{'node':14}{'RSS, MB':>8}{'PSS, MB':>9}{'CPU, %':>8}{'forwarding CPU, %':>19}")
    real, forwarding = (result[name]["nodes"] for name in ("real", "forwarding"))
    for name, use in real.items():
        lines.append(f"{name:14}{use['rss']:8.0f}{use['pss']:9.0f}{use['cpu']:8.1f}{forwarding[name]['cpu']:19.1f}")
    return "\n".join(lines)


def _run(commands: list[list[str]], frames: Sequence[Frame], seconds: float, folder: Path) -> dict[str, Any]:
    from handrail.bench.graph_feeder import Feeder

    with ExitStack() as stack:
        domain = stack.enter_context(private_domain())
        feeder = Feeder(domain, frames)
        stack.callback(feeder.close)
        log = stack.enter_context((folder / "log").open("w"))
        environment = os.environ | {"ROS_DOMAIN_ID": str(domain), "ROS_LOG_DIR": str(folder)}
        start = time.perf_counter()
        for command in commands:
            process = stack.enter_context(subprocess.Popen(command, env=environment, stdout=log, stderr=log))
            stack.callback(process.send_signal, signal.SIGINT)
        if not feeder.wait_until_ready():
            raise InputError(f"the graph did not start: {(folder / 'log').read_text()[-300:]}")
        ready = time.perf_counter() - start
        feeder.arm()
        nodes = _node_processes()
        before = {name: sum(process.cpu_times()[:2]) for name, process in nodes.items()}
        result = feeder.feed(seconds)
        use = {}
        for name, process in nodes.items():
            memory, busy = process.memory_full_info(), sum(process.cpu_times()[:2]) - before[name]
            use[name] = {"rss": memory.rss / 1e6, "pss": memory.pss / 1e6, "cpu": 100.0 * busy / seconds}
        use["together"] = {key: sum(node[key] for node in use.values()) for key in ("rss", "pss", "cpu")}
        return result | {"ready": ready, "nodes": use}


def _node_processes() -> dict[str, Any]:
    import psutil

    children = psutil.Process().children(recursive=True)
    return {name: next(child for child in children if name in child.cmdline()) for name in STAGES}
