"""Handrail installed outside the checkout: from a wheel, from git and by colcon. These need the package index."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support.data import ROOT

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif("ROS_DISTRO" in os.environ, reason="the wheels need an unsourced shell"),
]
COLCON = [f"colcon-{name}" for name in ("core", "cmake", "ros", "bash", "recursive-crawl", "metadata", "library-path")]


class Machine:
    """A new environment, cache and working folder."""

    def __init__(self, folder):
        self.folder, inherited = folder, ("LD_LIBRARY_PATH", "PYTHONPATH", "AMENT_PREFIX_PATH", "_ROS_WHEELS")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(inherited)}
        self.run(sys.executable, "-m", "venv", "venv")
        self.environment |= {"PATH": f"{folder}/venv/bin:/usr/local/bin:/usr/bin:/bin", "XDG_CACHE_HOME": str(folder)}
        self.environment.setdefault("UV_CACHE_DIR", str(Path.home() / ".cache" / "uv"))
        self.run("pip", "install", "uv")

    def run(self, *words, code=0):
        done = subprocess.run(
            list(map(str, words)), cwd=self.folder, env=self.environment, capture_output=True, text=True
        )
        assert done.returncode == code, done.stdout[-2000:] + done.stderr[-3000:]
        return done.stderr if code else done.stdout

    def install(self, *what):
        self.run("uv", "pip", "install", "-p", "venv/bin/python", *what)


def assert_saved(output):
    summary = json.loads(output)
    assert summary["interventions"] and not summary["collision"] and summary["frames"] == 400
    return summary


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_plain_package_simulates_and_replays_and_the_extra_launches(source, tmp_path):
    machine, url = Machine(tmp_path), f"git+file://{ROOT}"
    if source == "wheel":
        machine.run("uv", "build", "--wheel", "-o", "dist", ROOT)
        url = next(tmp_path.glob("dist/*.whl")).as_uri()
    machine.install(f"handrail @ {url}")
    summary = assert_saved(machine.run("handrail", "sim", "demo", "--json", "--out", "run"))
    assert json.loads(machine.run("handrail", "replay", "run", "--json"))["interventions"] == summary["interventions"]
    assert "`ros` extra" in machine.run("handrail", "launch", "demo", code=2)
    machine.install(f"handrail[ros] @ {url}")
    assert_saved(machine.run("handrail", "launch", "demo", "rate:=0", "--json"))


def test_colcon_builds_from_the_root(tmp_path):
    machine = Machine(tmp_path)
    machine.run("git", "clone", ROOT, "clone")
    machine.install("-r", "clone/requirements/ros.txt", *COLCON)
    machine.environment |= dict.fromkeys(("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH"), str(tmp_path / "venv"))
    machine.run("bash", "-c", "cd clone && colcon build")
    assert_saved(machine.run("bash", "-c", ". clone/install/setup.bash && handrail launch demo rate:=0 --json"))
    assert not list(tmp_path.glob("handrail/handrail*")), "the workspace's own packages are used"
