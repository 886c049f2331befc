"""`handrail papers`, the timing score on a whole drive, and the solver benchmark."""

import json

import pytest

from handrail import load_config
from handrail.bench import solvers
from handrail.cli.main import main
from handrail.papers.runs import scenario_of, traced_run
from handrail.threat.safe_set.scoring import TimingScore


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def papers(capsys, *words):
    code = main(["papers", "--json", *words])
    return code, json.loads(capsys.readouterr().out)


def test_grays_scenarios_hold_on_both_plants(capsys, tmp_path):
    code, summary = papers(capsys, "Gray", "--out", str(tmp_path))
    assert (code, summary["held"], summary["failed"]) == (0, 8, 0)
    assert json.loads((tmp_path / "summary.json").read_text()) == summary
    assert (tmp_path / "gray_scenarios.png").read_bytes().startswith(b"\x89PNG")


def test_a_claim_that_fails_exits_with_1(capsys):
    assert main(["papers", "sjöberg", "--quick", "--set", "braking.bend_horizon=0"]) == 1
    assert "FAILS    Too much slip in a bend is foreseen" in capsys.readouterr().out


@pytest.mark.parametrize("words", [["newton"], ["--set", "blended.metrc=cost"]])
def test_bad_input_is_refused_before_any_work(words, capsys, tmp_path):
    assert main(["papers", *words, "--out", str(tmp_path / "out")]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert not (tmp_path / "out").exists()


def test_earlier_results_are_not_overwritten(tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    assert main(["papers", "gray", "--out", str(tmp_path)]) == 2
    assert (tmp_path / "summary.json").read_text() == "mine"


@pytest.mark.parametrize("paper", ["ali", "anderson"])
def test_a_sample_of_the_experiments_holds(paper, capsys):
    code, summary = papers(capsys, paper, "--quick")
    assert code == 0, summary
    assert summary["held"] >= 1


@pytest.mark.slow
@pytest.mark.parametrize("paper", ["ali", "anderson", "sjoberg"])
def test_every_claim_holds(paper, capsys):
    code, summary = papers(capsys, paper)
    assert code == 0, summary


@pytest.mark.parametrize(("drift", "violations"), [(None, 0), ({"at": 1, "speed": 0.5, "until": 3.2}, 1)])
def test_the_timing_score_counts_each_violation_once(drift, violations):
    config = load_config(overrides={"controller.mode": "brake_only"})
    score = TimingScore(config)
    for cycle in traced_run(scenario_of({"duration": 6, "driver": {"drift": drift}}), config)[1]:
        score.add(cycle)
    summary = score.summary()
    assert summary["violations"] == violations
    assert summary["kilometres"] == pytest.approx(0.12, abs=0.003)
    assert [sum(counts.values()) for counts in summary["algorithms"].values()] == [violations] * 3
    assert "Algorithm 3" in score.describe()


def test_the_benchmark_compares_solvers_at_equal_accuracy():
    result = json.loads(json.dumps(solvers.measure(quick=True)))
    assert result["gray"]["problems"] >= 10
    for table in (result["gray"], *result["qp"].values()):
        assert all(row["first_move_error"] <= 1e-3 for row in table["solvers"].values())
    assert result["gray"]["solvers"]["ours"]["failed"] == 0
    assert "fatrop" in solvers.describe(result)
