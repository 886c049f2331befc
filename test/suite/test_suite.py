"""`handrail suite`: the seeded sample that guards the targets, and the command itself."""

import json
import re
import shutil
import threading
import time
from pathlib import Path

import pytest

from handrail import load_config
from handrail.cli.main import main
from handrail.sim.run import simulate
from handrail.sim.scenario import Scenario
from handrail.suite.grid import CONDITIONS, built_in_grids, load_cases
from handrail.suite.heat_maps import axis_values
from handrail.suite.layouts.random_scene import random_scene
from handrail.suite.table import missed_targets
from support.data import data_path
from support.logs import refusal, run_json

GRID = Path(__file__).parent / "samples" / "grid_v1.yaml"
QUICK = ("--pilots", "combined,unassisted", "--jobs", 1)
# Mode `combined` fails these cases. One that it learns to pass comes off the list, and is guarded from then on.
NOT_PASSED_YET = (
    "cut-in,_cut-out/speed=30/sideways=3/slower=20/lead_time=0.3",
    "cut-in,_cut-out/speed=130/sideways=3",
    *(f"too_fast_for_a_bend/radius=-250/grip_needed={grip}/friction=1.0" for grip in (0.95, 1.1)),
    *(f"late_obstacle/speed={speed}/seen=1.2/free=true" for speed in (90, 110, 130)),
    "late_obstacle/speed=130/seen=1.3/free=true",
    "motorcycle_or_cyclist_crossing/speed=60/other=12/kind=bicycle/side=right",
    *(f"child_from_behind_parked_cars/speed={speed}/pace=8/clearance=1.0" for speed in (40, 50, 60)),
    "lead_leaves_the_lane/speed=30/lead_time=0.5",
    *(f"steel_plate_or_overhead_sign/speed={speed}/thing=plate" for speed in (80, 110)),
)
BRAKING_DOES_HARM = pytest.mark.xfail(strict=True, reason="braking leaves the car in another road user's way")


def with_the_suites_noise(number, folder):
    """A random scene as the suite runs it. Some go wrong only under that draw of the noise."""
    grid = folder / "grid.yaml"
    grid.write_text(f"families: [{{name: random scene, layout: random_scene, vary: {{number: [{number}]}}}}]")
    return load_cases(grid)[0].scenario


def lines(folder):
    return (folder / "results.jsonl").read_text().splitlines()


@pytest.mark.parametrize(("name", "sample"), [("hazards", 40), ("harmless", 20), ("random", 20)])
def test_a_seeded_sample_fails_no_case_but_the_known_ones(tmp_path, capsys, name, sample):
    options = ("--sample", str(sample), "--pilots", "combined,unassisted", "--out", str(tmp_path), "--json")
    code = main(["suite", name, *options])
    summary = json.loads(capsys.readouterr().out)
    total, failed = summary["groups"][name]["all"], {one["case"] for one in summary["failures"]}
    assert total["cases"] == sample and failed <= set(NOT_PASSED_YET) and (code == 0 or failed)
    assert total["passed"]["combined"] + len(failed) == total["counted"] > sample / 3
    if name == "hazards":
        assert total["passed"]["unassisted"] < 0.1 * sample


def test_a_recorded_motorway_is_left_undisturbed(tmp_path, capsys):
    recording = min(data_path("traffic").rglob("*US101*.xml"), key=lambda file: file.stat().st_size)
    (tmp_path / "data").mkdir()
    shutil.copy(recording, tmp_path / "data")
    summary = run_json(capsys, "suite", "traffic", "--data", tmp_path / "data", *QUICK, "--out", tmp_path / "out")
    for view in ("with lanes", "without lanes"):
        row = summary["groups"]["traffic"][f"motorway, {view}"]
        assert row["passed"]["combined"] == row["counted"] > 0


def test_a_users_grid_counts_only_what_the_reference_avoids(tmp_path, capsys):
    groups = run_json(capsys, "suite", GRID, *QUICK, "--out", tmp_path)["groups"]
    assert groups["hazards"]["parked van"] == {"cases": 2, "counted": 2, "passed": {"combined": 2, "unassisted": 0}}
    assert groups["hazards"]["too late"]["counted"] == 0
    assert groups["harmless"]["all"]["passed"]["combined"] == 1
    assert "| parked van " in (tmp_path / "table.md").read_text()
    assert (tmp_path / "hazards.png").read_bytes().startswith(b"\x89PNG")


def test_a_heat_maps_numbers_rise_whatever_their_order_in_the_grid():
    assert axis_values([50, 10, 50, 22.5]) == [10, 22.5, 50]
    assert axis_values(["right", "left", "right"]) == ["right", "left"]


def test_a_missed_target_exits_1_and_names_the_case(tmp_path, capsys):
    weak = ("--set", "gate.override_throttle=0.1")  # the cruising driver then always overrides
    summary = run_json(capsys, "suite", GRID, "--cell", "parked_van", *QUICK, *weak, "--out", tmp_path, code=1)
    assert summary["missed_targets"]
    assert summary["failures"][0]["case"] == "parked_van/ego.speed=10"


def test_a_run_that_was_cut_off_resumes_to_the_same_results(tmp_path, capsys):
    whole = run_json(capsys, "suite", GRID, *QUICK, "--out", tmp_path)
    before = lines(tmp_path)
    (tmp_path / "results.jsonl").write_text("\n".join([*before[:5], before[5][:30]]))
    assert run_json(capsys, "suite", GRID, *QUICK, "--out", tmp_path) == whole
    assert lines(tmp_path) == [*before[:5], before[5][:30], *before[5:]]
    assert "another seed" in refusal(capsys, "suite", GRID, *QUICK, "--seed", 1, "--out", tmp_path)


def test_a_cell_runs_alone_and_leaves_its_scenario(tmp_path, capsys):
    cell = "junction/speed=30/other=40/side=left"
    run_json(capsys, "suite", "hazards", "--cell", cell, *QUICK, "--out", tmp_path / "cell")
    (ours,) = [one for one in map(json.loads, lines(tmp_path / "cell")) if one.get("pilot") == "combined"]
    alone = run_json(capsys, "sim", tmp_path / "cell" / "scenario.yaml", "--out", tmp_path / "sim")
    assert ours["action"].startswith(f"{alone['interventions'][0]['start']:.2f} s")
    assert cell in refusal(capsys, "suite", "hazards", "--cell", cell[:-1] + "x")


@pytest.mark.parametrize(
    ("family", "cause"),
    [
        ("{name: a}", "either a layout or a scenario"),
        ("{name: a, layout: car_behind}", "not a layout"),
        ("{name: a, layout: car_ahead, vary: {sped: [10]}}", "cannot take"),
        ("{name: a, layout: car_ahead, vary: {speed: []}}", "no values"),
        ("{name: a, scenario: demo, vary: {actors.7.speed: [1]}}", "actors.7.speed"),
        ("{name: a, scenario: demo, vary: {ego.speed: [900]}}", "ego.speed"),
        ("{name: a, scenario: demo, count: 200000, vary: {ego.speed: [900, 901]}}", "more than 200000 cases"),
        ("{name: a, layout: creeping, vary: {speed: [5], gap: [1], handling: [1]}}", "(of speed, gap) cannot take"),
    ],
)
def test_a_wrong_grid_is_refused_with_its_cause(tmp_path, capsys, family, cause):
    (tmp_path / "grid.yaml").write_text(f"families: [{family}]")
    assert cause in refusal(capsys, "suite", tmp_path / "grid.yaml", "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_one_weak_family_misses_the_target_though_the_total_meets_it():
    def row(counted, passed):
        return {"counted": counted, "passed": {"combined": passed}}

    groups = {"hazards": {"large": row(90, 90), "small": row(10, 9), "all": row(100, 99)}}
    assert missed_targets(groups, "nominal") == ["hazards, small: 9 of 10, under 95.0%"]
    assert missed_targets(groups, "noise") == []


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, tmp_path, capsys):
    local, add_worker = cluster
    doomed, out, done_at_loss = add_worker(), tmp_path / "cluster", []
    add_worker()
    local.wait_for_workers(2, timeout=120)

    def lose_a_worker():
        while doomed.poll() is None and not ((out / "results.jsonl").exists() and len(lines(out)) > 2):
            time.sleep(0.01)
        doomed.kill()
        done_at_loss.append(len(lines(out)))

    threading.Thread(target=lose_a_worker, daemon=True).start()
    words = ("suite", "harmless", "--cell", "overtaking", "--pilots", "combined")
    run_json(capsys, *words, "--scheduler", local.scheduler_address, "--out", out)
    run_json(capsys, *words, "--jobs", 1, "--out", tmp_path / "local")
    assert done_at_loss[0] < len(lines(out))
    assert sorted(lines(out)) == sorted(lines(tmp_path / "local"))


@pytest.mark.parametrize(
    "number",
    [
        pytest.param(523, id="too late to stop for a pedestrian", marks=BRAKING_DOES_HARM),
        pytest.param(871, id="a solid line is the way round a pedestrian"),
        pytest.param(978, id="an overlay must not outlast the braking that it steadied"),
        pytest.param(1552, id="braking would turn a near miss into a hit"),
        pytest.param(3016, id="the driver turns the wheel in a steadied stop"),
        pytest.param(3220, id="a lane change goes on after braking has slowed it"),
        pytest.param(3709, id="a stopped car in a fast bend"),
        pytest.param(3862, id="a brake that is let go still slows the car into a crosser"),
        pytest.param(4624, id="a swerve toward the outside of a bend"),
    ],
)
def test_a_hard_random_scene_stays_safe(number, tmp_path):
    for scenario in (Scenario.model_validate(random_scene(number).scenario), with_the_suites_noise(number, tmp_path)):
        outcome = simulate(scenario, load_config(overrides=scenario.settings())).outcome
        assert not (outcome.collision or outcome.left_road)


def test_an_object_sensor_that_is_not_yet_calibrated_steers_us_into_nobody_far_off():
    scenario = next(
        case.scenario
        for case in load_cases(built_in_grids()["random"], 0, CONDITIONS["askew"])
        if case.id.endswith("=531")
    )
    run = simulate(scenario, load_config(overrides=scenario.settings()))
    assert not run.outcome.collision and not any("swerving" in decision.reason for decision in run.decisions)


def test_a_swerve_does_not_go_against_the_drivers_own_lane_change(tmp_path):
    scenario = with_the_suites_noise(6597, tmp_path)
    run = simulate(scenario, load_config(overrides=scenario.settings()))
    assert not any(re.search("(round|clear of) car 1", decision.reason) for decision in run.decisions)
    assert not run.outcome.collision
