"""What a newcomer is told who mixes up the sample files, or brings a bare log."""

from handrail.cli.main import main
from support.logs import refusal, run_json


def test_a_car_in_the_wrong_place_is_pointed_to_its_option(tmp_path, capsys):
    assert str(car := tmp_path / "my_car.yaml") in run_json(capsys, "sample", "--out", tmp_path)["files"]
    for command in ("replay", "info", "sim"):
        assert "as --config" in refusal(capsys, command, car)


def test_the_samples_are_not_copied_over_a_users_changes(tmp_path, capsys):
    (tmp_path / "my_car.yaml").write_text("mine")
    assert "not empty" in refusal(capsys, "sample", "--out", tmp_path)
    assert (tmp_path / "my_car.yaml").read_text() == "mine"


def test_steering_and_yaw_rate_are_not_each_said_to_come_from_the_other(tmp_path, capsys):
    (tmp_path / "bare.csv").write_text("time,speed\n0,10\n0.1,10\n0.2,10\n")
    assert main(["info", str(tmp_path / "bare.csv")]) == 0
    printed = capsys.readouterr().out
    assert "taken to go straight" in printed and "worked out from its steering" not in printed
