"""The manual's examples run, and its links lead somewhere."""

import re

import pytest

from handrail.sim.scenario import load_scenario
from handrail.suite.grid import load_cases
from support.data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def test_the_python_example_prints_what_it_says(capsys):
    (example,) = blocks("architecture.md", "python")
    exec(example, {})
    assert capsys.readouterr().out == example.rsplit("# ", 1)[1]


def test_the_scenario_and_the_grid_load(tmp_path):
    scenario, grid = blocks("simulation.md", "yaml")
    for name, text in (("mine", scenario), ("commute", scenario), ("grid", grid)):
        (tmp_path / f"{name}.yaml").write_text(text)
    assert load_scenario(tmp_path / "mine.yaml").ego.speed == pytest.approx(80 / 3.6)
    assert len(load_cases(tmp_path / "grid.yaml")) == 4 + 4 + 20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
