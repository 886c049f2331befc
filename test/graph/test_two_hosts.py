"""The car on one host and the stages on another, as two network namespaces joined by a cable. It needs root."""

import os
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from handrail import Config
from handrail.resources import shipped
from handrail.sim.run import simulate
from handrail.sim.scenario import load_scenario
from support.graph.launched import launched
from support.graph.recorded import assert_agree, recorded_decisions

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.geteuid() or not shutil.which("ip"), reason="needs root and ip")]
CAR = """<launch>
  <arg name="discovery"/>
  <set_env name="ROS_AUTOMATIC_DISCOVERY_RANGE" value="$(var discovery)"/>
  <set_parameter name="graph.lockstep" value="true"/>
  <set_parameter name="record" value="true"/>
  <node pkg="handrail" exec="simulator" output="screen"><param name="rate" value="0"/></node>
</launch>"""


@pytest.fixture
def hosts():
    """For each host, the words that run a command on it, with a name and a /dev/shm of its own."""
    names = [f"handrail{os.getpid()}{side}" for side in "ab"]

    def ip(text):
        subprocess.run(["ip", *text.split()], check=True)

    with ExitStack() as stack:
        for name in names:
            ip(f"netns add {name}")
            stack.callback(ip, f"netns del {name}")
        ip(f"link add cable netns {names[0]} type veth peer name cable netns {names[1]}")
        for number, name in enumerate(names, 1):
            for text in (f"addr add 192.0.2.{number}/24 dev cable", "link set cable up", "link set lo up"):
                ip(f"-n {name} {text}")
            ip(f"-n {name} route add 224.0.0.0/4 dev cable")
        own_memory = 'mount -t tmpfs none /dev/shm && exec "$@"'
        yield [("ip", "netns", "exec", name, "sh", "-c", own_memory, "sh") for name in names]


@pytest.mark.parametrize("discovery", ["SUBNET", "LOCALHOST"])
def test_the_hosts_meet_only_when_discovery_is_opened(discovery, hosts, tmp_path):
    (tmp_path / "car.xml").write_text(CAR)
    demo = tmp_path / "demo_without_its_simulator.xml"
    demo.write_text((shipped("launch") / "demo.launch.xml").read_text().partition("  <group>")[0] + "</launch>")
    opened = [f"discovery:={discovery}"] * (discovery == "SUBNET")
    with (
        launched(demo, f"out:={tmp_path / 'run'}", *opened, prefix=hosts[0]) as stages,
        launched(tmp_path / "car.xml", "discovery:=SUBNET", prefix=hosts[1], domain=stages.domain) as car,
    ):
        if opened:
            assert not stages.summary()["collision"]
            assert_agree(recorded_decisions(tmp_path / "run"), simulate(load_scenario("demo"), Config()).decisions)
        else:
            with pytest.raises(subprocess.TimeoutExpired):
                stages.process.wait(40)
            assert "mode combined" in stages.log and "waiting for actuator, behaviour, controller" in car.log
