import json
import tracemalloc

import numpy as np
import pytest

from handrail import Config
from handrail.bench import replay as benchmark
from handrail.cli.main import main
from handrail.logs.formats import open_log
from handrail.runs.steering_error import SteeringError
from handrail.signals.cycle import Cycle
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Car, Scene
from handrail.signals.threat import Threat
from support.data import data_path
from support.logs import listing, refusal, run_json, write_approach


def test_a_simulation_replays_to_the_same_decisions_with_its_own_configuration(tmp_path, capsys):
    simulated = run_json(capsys, "sim", "demo", "--set", "road.friction=0.8", "--out", tmp_path / "sim")
    before = listing(tmp_path)
    replayed = run_json(capsys, "replay", tmp_path / "sim", "--against", tmp_path / "sim", "--no-record")
    assert replayed["interventions"] == simulated["interventions"] != []
    assert replayed["against"]["largest_difference"] == {"steer": 0, "brake": 0}
    assert listing(tmp_path) == before


def test_against_exits_1_on_other_decisions_or_another_length(tmp_path, capsys):
    log, earlier = write_approach(tmp_path / "log.csv"), tmp_path / "earlier"
    assert len(run_json(capsys, "replay", log, "--out", earlier)["interventions"]) == 1
    again = ("replay", log, "--against", earlier, "--no-record")
    assert run_json(capsys, *again)["against"]["same"]
    against = run_json(capsys, *again, "--set", "road.friction=0.5", code=1)["against"]
    assert against["changed_settings"] == ["road.friction"] and against["largest_difference"]["brake"] > 1
    log.write_text("".join(log.read_text().splitlines(keepends=True)[:-1]))
    against = run_json(capsys, *again, code=1)["against"]
    assert (against["different_frames"], against["earlier_frames"]) == (0, 30)
    assert "is not a run" in refusal(capsys, "replay", log, "--against", log)


@pytest.mark.parametrize(
    ("columns", "cells", "verdict"),
    [
        ("", "", "Nothing could be assessed"),
        (",lane_offset", ",0", "on what could be read (collisions not assessed)"),
        (",lane_offset,lead_gap,lead_speed", ",0,,", "Handrail would not have acted."),
        (",lane_offset,lead_gap,lead_speed", ",0,30,", "on what could be read"),
    ],
)
def test_silence_is_claimed_only_for_what_was_assessed(tmp_path, capsys, columns, cells, verdict):
    (tmp_path / "a.csv").write_text(
        f"time,speed,steer{columns}\n" + "".join(f"{n / 10},9,0{cells}\n" for n in range(9))
    )
    assert main(["replay", str(tmp_path / "a.csv"), "--no-record"]) == 0
    assert verdict in capsys.readouterr().out


def test_a_folder_is_replayed_on_two_cores_and_a_bad_log_stops_no_other(tmp_path, capsys):
    (tmp_path / "logs" / "monday").mkdir(parents=True)
    write_approach(tmp_path / "logs" / "a.csv")
    write_approach(tmp_path / "logs" / "monday" / "a.csv", gap=90)
    (tmp_path / "logs" / "bad.csv").write_text("time,speed\n0,1\n0.1,x\n")
    summary = run_json(capsys, "replay", tmp_path / "logs", "--jobs", 2, "--out", tmp_path / "out", code=2)
    assert (summary["frames"], [span["log"] for span in summary["interventions"]]) == (70, ["a.csv", "monday-a.csv"])
    assert "line 3" in summary["failed"]["bad.csv"]
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "a.csv",
        "monday-a.csv",
        "summary.json",
        "report.html",
    }
    assert json.loads((tmp_path / "out" / "monday-a.csv" / "summary.json").read_text())["frames"] == 40
    (tmp_path / "logs" / "bad.csv").unlink()
    again = ("replay", tmp_path / "logs", "--jobs", 1, "--against", tmp_path / "out", "--no-record")
    assert all(one["against"]["same"] for one in run_json(capsys, *again)["logs"].values())
    write_approach(tmp_path / "logs" / "a.csv", gap=71)
    run_json(capsys, *again, code=1)


def test_the_safe_set_is_scored_on_any_log(tmp_path, capsys):
    rows = "".join(f"{n / 20},20,0,0,{0.02 * n},0.02\n" for n in range(60))
    (tmp_path / "a.csv").write_text("time,speed,yaw_rate,steer,lane_offset,lane_heading\n" + rows)
    timing = run_json(capsys, "replay", tmp_path / "a.csv", "--score", "--no-record")["safe_set_timing"]
    assert timing["violations"] == sum(timing["algorithms"]["1"].values()) == 1


def test_a_commonroad_recording_is_replayed_from_a_chosen_seat(capsys):
    path = data_path("traffic", "USA_US101-1_1_T-1.xml")
    cars = run_json(capsys, "info", path)["cars"]
    one = run_json(capsys, "replay", path, "--ego", cars[1], "--no-record")
    every = run_json(capsys, "replay", path, "--jobs", 1, "--no-record")
    assert len(every["logs"]) == len(cars) and every["logs"][f"{path.name}-car{cars[1]}"]["frames"] == one["frames"] > 0
    assert "its cars are" in refusal(capsys, "replay", path, "--ego", -5, "--no-record")


def test_the_real_drives_replay_without_an_intervention(capsys):
    summary = run_json(capsys, "replay", data_path("lane_logs"), "--jobs", 1, "--no-record")
    assert (summary["frames"], summary["interventions"]) == (4200, [])
    assert summary["logs"]["silverado_a.csv"]["assessed_frames"]["lane"] > 500
    assert summary["logs"]["silverado_e.csv"]["steering_error"] == {}  # nobody steers by hand in it
    seconds = [log["steering_error"]["one_second"] for log in summary["logs"].values() if log["steering_error"]]
    assert sum(one["model"] < one["hold"] for one in seconds) > len(seconds) / 2
    assert np.average([one["within_two_sigma"] for one in seconds], weights=[one["samples"] for one in seconds]) > 0.9


def test_the_steering_error_is_that_of_the_closed_form():
    """The wheel turns evenly, and the model foresees three quarters of that."""
    error, ahead = SteeringError(), np.linspace(0, 1, 11)
    driver = DriverEstimate(wheel_change=0.0075 * ahead, wheel_sigma=0.002 * ahead)
    for step in range(100):
        scene = Scene(0.04 * step, 0.04, car=Car(20.0, steer=0.0004 * step))
        error.add(Cycle(None, driver, None, Threat(scene), None, None), by_hand=True)
    for found, seconds in zip(error.summary().values(), (0.1, 1.0), strict=True):
        assert (found["model"], found["hold"]) == pytest.approx((0.0025 * seconds, 0.01 * seconds))
        assert (found["within_one_sigma"], found["within_two_sigma"]) == (0, 1)


@pytest.mark.parametrize("write", [benchmark.write_table, benchmark.write_bag])
def test_reading_takes_no_more_memory_for_a_longer_log(tmp_path, write):
    peaks = []
    for seconds in (1, 22, 66):  # the first fills the caches
        write(tmp_path / str(seconds), seconds)
        tracemalloc.start()
        with open_log(tmp_path / str(seconds)) as log:
            assert sum(1 for _ in log.frames(Config())) == seconds * benchmark.RATE
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.slow
def test_a_whole_replay_takes_no_more_memory_for_a_log_ten_times_as_long():
    runs = benchmark.measure(quick=True)["runs"]
    for short, long in (runs[:2], runs[2:]):
        assert long["frames"] == 10 * short["frames"]
        assert long["peak_megabytes"] < short["peak_megabytes"] + 15
