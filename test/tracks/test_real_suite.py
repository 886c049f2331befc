"""`handrail suite real`, on made-up recordings whose right figures are known."""

import numpy as np
import pytest
from scipy import stats

from handrail.suite.real.cases import part_of
from handrail.suite.real.figures import rate, share
from support.logs import frames_of, refusal, run_json
from support.tracks import braking, rear_end, states, write_tracks
from support.traffic import commonroad_xml, write_uah_trip

QUICK = ("--pilots", "combined,time_to_collision", "--jobs", 1)


def write_data(folder):
    quiet = states([("ego", "car", lambda t: 15 * t, 4.5, 1.8), (4, "car", lambda t: 40 + 15 * t, 4.5, 1.8)], 3.6)
    tables = {
        "town_tracks/quiet": quiet,
        "town_tracks/loud": rear_end(2.7),
        "near_crashes/1": rear_end(4, braking(15, 1.45, 6.0)),
        "unbraked/1": rear_end(4),
        "unbraked/2": rear_end(1, gap=6),
    }
    for name, rows in tables.items():
        write_tracks(folder / "tracks" / f"{name}.csv", rows)
    (folder / "traffic").mkdir()
    (folder / "traffic" / "USA_US101-1.xml").write_text(commonroad_xml(steps=11))
    return folder


def test_each_kind_of_set_gets_its_figures(tmp_path, capsys):
    data = write_data(tmp_path / "data")
    for name in ("D1-NORMAL", "D1-DROWSY"):
        write_uah_trip(data / "uah" / name, seconds=5)
    words = ("suite", "real", "--data", data, "--part", "all", *QUICK, "--out", tmp_path / "out")
    summary = run_json(capsys, *words)
    town, near, crashes = (summary["sets"][name] for name in ("town_tracks", "near_crashes", "unbraked"))
    felt = town["pilots"]["combined"]["felt"]
    assert town["hours"] == pytest.approx(6.3 / 3600) and (felt["count"], felt["per_hour"]) == (
        1,
        pytest.approx(3600 / 6.3),
    )
    assert [near["pilots"][pilot]["disturbed"]["count"] for pilot in ("combined", "time_to_collision")] == [0, 1]
    ours = crashes["pilots"]["combined"]
    assert (crashes["crashes"], crashes["avoidable"], ours["prevented"]["count"], ours["caused"]) == (2, 1, 1, 0)
    assert (
        ours["mean_impact_speed"] == pytest.approx(ours["worst_impact_speed"] / 2)
        and 12 < ours["worst_impact_speed"] < 15
    )
    assert (
        0.8 < ours["median_warning_lead"] < 3 and crashes["pilots"]["time_to_collision"]["median_warning_lead"] is None
    )
    assert (summary["sets"]["motorway"]["cases"], summary["sets"]["uah"]["cases"]) == (2, 1)
    assert [one["case"] for one in summary["failures"]] == ["town_tracks/loud.csv", "unbraked/2.csv"]
    assert "| unbraked " in (tmp_path / "out" / "table.md").read_text()

    write_tracks(data / "tracks" / "unbraked" / "2.csv", rear_end(4))
    lines = (tmp_path / "out" / "results.jsonl").read_text().count("\n")
    assert run_json(capsys, *words)["sets"]["unbraked"]["pilots"]["combined"]["prevented"]["count"] == 2
    assert (tmp_path / "out" / "results.jsonl").read_text().count("\n") == lines + 4  # only that file ran again


def test_the_parts_are_halves_and_the_default_is_the_reported_one(tmp_path, capsys):
    names = [f"{number}.csv" for number in range(2000)]
    assert 940 < sum(part_of(name) == "report" for name in names) < 1060
    # The split is a promise: a file that changed its part would let tuning leak into the reported figures.
    assert "".join(part_of(name)[0] for name in names[:12]) == "ttrrttttrtrt"
    assert part_of("7.CSV.GZ") == part_of("7.csv")
    for name in names[:6]:
        write_tracks(tmp_path / "data" / "tracks" / "mine" / name, rear_end(2.7))
    words = ("suite", "real", "--data", tmp_path / "data", "--pilots", "time_to_collision", "--jobs", 1)
    for part, options in (("report", ()), ("tuning", ("--part", "tuning"))):
        failures = run_json(capsys, *words, *options, "--out", tmp_path / part)["failures"]
        assert [one["case"] for one in failures] == [f"mine/{name}" for name in names[:6] if part_of(name) == part]
    assert "another part" in refusal(capsys, *words, "--out", tmp_path / "tuning")


def test_a_bad_file_is_named_and_the_others_are_scored(tmp_path, capsys):
    write_tracks(tmp_path / "data" / "tracks" / "mine" / "good.csv", rear_end(1))
    (tmp_path / "data" / "tracks" / "mine" / "bad.csv").write_text("")
    words = ("suite", "real", "--data", tmp_path / "data", "--part", "all", *QUICK, "--out", tmp_path / "out")
    assert run_json(capsys, *words, code=2)["refused"].keys() == {"mine/bad.csv"}
    assert "holds no recording" in refusal(capsys, "suite", "real", "--data", tmp_path / "out")


def test_the_intervals_agree_with_published_values_and_cover():
    assert rate(0, 2.0)["interval"] == pytest.approx([0, 3.689 / 2], abs=1e-3)
    assert rate(10, 1.0)["interval"] == pytest.approx([4.795, 18.390], abs=1e-3)
    assert share(7, 20)["interval"] == pytest.approx(list(stats.binomtest(7, 20).proportion_ci()))
    intervals = [rate(int(count), 0.7)["interval"] for count in np.random.default_rng(0).poisson(9 * 0.7, 1000)]
    assert np.mean([low <= 9 <= high for low, high in intervals]) >= 0.95


def test_a_uah_trip_gives_its_speed_lane_and_lead_from_the_past_alone(tmp_path):
    trip = write_uah_trip(tmp_path / "D1-NORMAL", liveliness=0.0, weave=0.3, seconds=20)
    time = np.arange(0, 20, 0.1)
    np.savetxt(trip / "PROC_VEHICLE_DETECTION.txt", np.column_stack([time, np.where(time < 5, -1, 60 - 2 * time)]))
    frames, _ = frames_of(trip)
    last = frames[-1]
    assert (last.ego.speed, last.lane.offset) == pytest.approx((25, 0.3 * np.sin(19.9)), abs=0.01)
    assert (last.obstacles[0].x, last.obstacles[0].vx) == pytest.approx((60 - 39.8 + 4.5, 23), abs=0.05)
    assert frames[49].obstacles == ()
    for file in trip.glob("[RP]*.txt"):
        table = np.loadtxt(file)
        np.savetxt(file, table[table[:, 0] < 10.05])
    assert frames_of(trip)[0] == frames[:101]
