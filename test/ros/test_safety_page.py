import re

from support.data import ROOT


def test_every_test_that_the_safety_page_names_exists():
    named = set(re.findall(r"`(?:peers_|test_)(\w+)`", (ROOT / "docs" / "safety.md").read_text()))
    sources = "".join(path.read_text() for path in (ROOT / "test").rglob("*.py"))
    assert len(named) > 30 and not named - set(re.findall(r"def (?:test_)?(\w+)", sources))
