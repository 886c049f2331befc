"""An hour of the graph in real time. HANDRAIL_SOAK sets another length, in seconds."""

import json
import os
import time

import numpy as np
import pytest
from handrail_msgs.msg import Command

from handrail.ros.nodes import STAGES
from support.graph.launched import launched
from support.graph.probe import Probe

DURATION = float(os.environ.get("HANDRAIL_SOAK", 3600))
SAMPLES = 60
MOST_GROWTH = 3.0  # MB for one node, from the first quarter of the run to its end


def long_drive():
    """Traffic keeps coming the other way, and once a minute the driver lets the car wander to the edge."""
    minutes = range(30, int(DURATION), 60)
    nudges = [
        [start + later, angle] for start in minutes for later, angle in ((0, 0), (0.5, -0.002), (4, -0.002), (5, 0))
    ]
    ahead = [{"station": 60 + 30 * place, "speed": 20} for place in range(4)]
    oncoming = [{"station": 300 + 2400 * place, "offset": 7.0, "speed": -20} for place in range(int(DURATION / 60))]
    driver = {"lapses": [[start, start + 5] for start in minutes], "wheel": nudges, "noise": 0.0005}
    return {"duration": DURATION + 60, "road": {"lanes_left": 2}, "driver": driver, "actors": ahead + oncoming}


@pytest.mark.slow
def test_memory_stays_flat(tmp_path):
    scenario = tmp_path / "soak.yaml"
    scenario.write_text(json.dumps(long_drive()))
    words = ("demo", f"scenario:={scenario}", "lockstep:=false", "record:=false", "use_sim_time:=false")
    with launched(*words) as launch, Probe(launch.domain) as probe:
        commands = probe.collect(Command, "handrail/command")
        probe.until(lambda: any(command.header.stamp.sec for command in commands))
        nodes, memory, acting, total = launch.nodes(), [], 0, 0
        start = time.monotonic()
        for sample in range(1, SAMPLES + 1):
            probe.pause(start + sample * DURATION / SAMPLES - time.monotonic())
            memory.append([nodes[name].memory_info().rss / 1e6 for name in STAGES])
            acting, total = acting + sum(bool(c.steer or c.brake) for c in commands), total + len(commands)
            commands.clear()
            print(sample, total, acting, np.round(memory[-1], 1), flush=True)
        assert launch.process.poll() is None, "a node died"
    growth = np.array(memory[-1]) - memory[SAMPLES // 4]
    print("growth in MB:", dict(zip(STAGES, growth.round(2).tolist(), strict=True)))
    assert acting and growth.max() < MOST_GROWTH
