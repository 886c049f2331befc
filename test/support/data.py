"""The public data sets, which are not part of the repository."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def data_path(*parts):
    """A path under HANDRAIL_DATA; skips the test where it is absent."""
    path = Path(os.environ.get("HANDRAIL_DATA", ROOT.parent / "shared" / "data")).joinpath(*parts)
    if not path.exists():
        pytest.skip(f"{path} is absent; set HANDRAIL_DATA to the folder of public data")
    return path
