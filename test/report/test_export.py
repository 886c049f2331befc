import csv

import pytest

from handrail import Config, Decision, DriverInput, Ego, Frame, Obstacle
from handrail.report.export import Rows
from support.data import ROOT
from support.logs import run_json, write_approach


def test_a_run_is_exported_with_a_row_a_frame_and_replays_alike(tmp_path, capsys):
    run = run_json(capsys, "replay", write_approach(tmp_path / "a.csv"), "--out", tmp_path / "run")
    assert run_json(capsys, "report", tmp_path / "run", "--csv")["frames"] == run["frames"]
    rows = list(csv.DictReader((tmp_path / "run" / "frames.csv").read_text().splitlines()))
    assert [float(row["lead_gap"]) for row in rows] == pytest.approx(list(range(70, 10, -2)), abs=1e-3)
    assert float(rows[0]["time_to_collision"]) == pytest.approx(3.5)
    assert next(float(row["time"]) for row in rows if float(row["handrail_brake"])) == run["interventions"][0]["start"]
    assert float(rows[0]["handrail_risk"]) < 0.5 < float(rows[-1]["handrail_risk"])
    again = run_json(capsys, "replay", tmp_path / "run" / "frames.csv", "--no-record")
    assert again["interventions"][0]["start"] == run["interventions"][0]["start"]
    assert run_json(capsys, "report", tmp_path / "run", "--csv")["csv"].endswith("frames-2.csv")


def test_an_older_runs_risk_is_left_empty(tmp_path, capsys):
    run_json(capsys, "report", ROOT / "test" / "release" / "564e63e" / "run", "--csv", "--out", tmp_path)
    assert {row["handrail_risk"] for row in csv.DictReader((tmp_path / "frames.csv").read_text().splitlines())} == {""}


def test_text_from_a_log_stays_text_and_a_negative_number_a_number():
    frame = Frame(0.0, Ego(9.0, float("nan")), DriverInput(-0.1), None, [Obstacle("=1+1", x=20.0)])
    sound = Frame(0.1, Ego(9.0), None, None, frame.obstacles)
    lines = Rows(Config().vehicle, {}).lines([(frame, Decision(reason='@a,"b"\nc')), (sound, Decision())])
    first, second = csv.DictReader(line.decode() for line in lines)
    assert (first["steer"], first["yaw_rate"], first["handrail_reason"]) == ("-0.1", "", '\'@a,"b" c')
    assert (second["lead_id"], second["steer"]) == ("'=1+1", "")
