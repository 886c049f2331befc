"""The manual's examples run, and print what the manual says. `make docs` checks its links."""

import re
import runpy
import shlex
import subprocess

import pytest

from handrail.cli.main import main
from handrail.resources import shipped
from handrail.sim.scenario import load_scenario
from handrail.suite.grid import load_cases
from support.data import ROOT

DOCS = ROOT / "docs"
INSTALLING = ("python3 -m venv", ". ", "pip install", "make ")  # test/graph/test_install.py installs the package
TIME = r"\d+\.\d\d"  # s at which Handrail acts; tuning may move it a little


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def run_commands(block, capsys):
    capsys.readouterr()
    for line in block.splitlines():
        if line.startswith("handrail "):
            assert main(shlex.split(line, comments=True)[1:]) == 0, line
        elif not line.startswith(INSTALLING):
            subprocess.run(line, shell=True, check=True)
    return capsys.readouterr().out


def assert_shows(printed, shown):
    found = re.search(f"({TIME})".join(map(re.escape, re.split(TIME, shown))), printed)
    assert found, printed
    assert list(map(float, found.groups())) == pytest.approx(list(map(float, re.findall(TIME, shown))), abs=0.3)


@pytest.mark.parametrize("page", [ROOT / "README.md", DOCS / "getting-started.md"], ids=lambda page: page.name)
def test_a_newcomers_commands_work_in_an_empty_folder(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if language == "sh":
            printed = run_commands(block, capsys)
        elif language == "text":
            assert_shows(printed, block)
        else:
            assert block == (tmp_path / "sample" / "my_scenario.yaml").read_text()
    assert len(list(tmp_path.glob("runs/*/report.html"))) >= 2
    assert all((tmp_path / path).is_file() for path in re.findall(r"`((?:runs|sample)/[^`]+)`", page.read_text()))


def test_the_recipe_turns_a_drive_into_a_test_that_can_fail(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in blocks(ROOT / "CONTRIBUTING.md", "sh")[:-1]:  # the last calls pytest
        run_commands(block, capsys)
    (source,), (log,) = blocks(ROOT / "CONTRIBUTING.md", "python"), tmp_path.glob("test/drives/*.csv")
    log.with_suffix(".py").write_text(source)
    (test,) = (value for name, value in runpy.run_path(log.with_suffix(".py")).items() if name.startswith("test_"))
    test(capsys)
    log.write_text("".join(log.read_text().splitlines(True)[:60]))  # it now ends before the lead brakes
    with pytest.raises(AssertionError):
        test(capsys)


def test_the_sample_log_is_what_its_script_makes_and_says_that_it_is_simulated():
    def numbers(text):
        return [float(cell) for line in text.splitlines()[2:] for cell in line.split(",")]

    made = runpy.run_path(DOCS / "scripts" / "sample_log.py")["sample_log"]()
    kept = (shipped("config") / "samples" / "simulated_drive.csv").read_text()
    assert kept.startswith("# Simulated") and kept.splitlines()[:2] == made.splitlines()[:2]
    assert numbers(kept) == pytest.approx(numbers(made), abs=0.11), "run `make pictures`"


def test_the_python_example_prints_what_it_says(capsys):
    (example,) = blocks(DOCS / "architecture.md", "python")
    exec(example, {})
    assert capsys.readouterr().out == example.rsplit("# ", 1)[1]


def test_the_scenario_and_the_grid_load(tmp_path):
    scenario, grid = blocks(DOCS / "simulation.md", "yaml")
    for name, text in (("mine", scenario), ("commute", scenario), ("grid", grid)):
        (tmp_path / f"{name}.yaml").write_text(text)
    assert load_scenario(tmp_path / "mine.yaml").ego.speed == pytest.approx(80 / 3.6)
    assert len(load_cases(tmp_path / "grid.yaml")) == 4 + 4 + 20
