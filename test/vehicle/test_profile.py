import math
import os
from pathlib import Path

import pytest

from handrail import InputError
from handrail.signals.driver import DriverEstimate
from handrail.vehicle.profile import load_profile, save_profile
from support.signals import assert_same

SAMPLE = Path(__file__).parent / "samples" / "driver_v1.json"


def test_version_1_opens_and_comes_back_exactly(tmp_path):
    estimate = load_profile(SAMPLE)
    assert (estimate.offset_gain, estimate.preview_time, estimate.covariance[0, 0]) == (-0.02, 0.9, 1e-6)
    assert load_profile(tmp_path / "new" / "driver.json") is None
    save_profile(tmp_path / "new" / "driver.json", estimate)
    assert_same(load_profile(tmp_path / "new" / "driver.json"), estimate)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [('"version": 1', '"version": 2', "newer"), ("0.0004", "-0.0004", "positive definite"), ("0.9", "NaN", "preview")],
)
def test_a_bad_profile_is_refused(old, new, cause, tmp_path):
    (tmp_path / "driver.json").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_profile(tmp_path / "driver.json")


def test_a_failed_save_leaves_the_old_profile(tmp_path, monkeypatch):
    def full(_):
        raise OSError("no space left")

    path = tmp_path / "driver.json"
    path.write_text(SAMPLE.read_text())
    with pytest.raises(InputError):
        save_profile(path, DriverEstimate(offset_gain=math.nan))
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="no space"):
        save_profile(path, DriverEstimate())
    assert path.read_text() == SAMPLE.read_text() and list(tmp_path.iterdir()) == [path]
