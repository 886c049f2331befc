"""The architecture page lists the packages in the order that `make lint` enforces."""

import re
import subprocess
import sys
import tomllib

from support.data import ROOT


def test_the_page_lists_every_layer_from_the_lowest_up():
    section = (ROOT / "docs" / "architecture.md").read_text().split("## The source")[1].split("| To add")[0]
    listed = [name for cell in re.findall(r"^\| (`.*?) \|", section, re.M) for name in re.findall(r"`(\w+)", cell)]
    layers = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][0]["layers"]
    assert listed == [name for layer in reversed(layers) for name in layer.split(" | ")]


def test_the_list_of_commands_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "handrail", "--help"]
    imported = set(re.findall(r"\| +(\w+)", subprocess.run(command, capture_output=True, text=True, check=True).stderr))
    assert "handrail" in imported
    assert not imported & {"numpy", "scipy", "numba", "casadi"}
