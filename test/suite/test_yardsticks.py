"""Never worse, the reliability of the risk, the variants, and the timing of warnings."""

import json
from collections import Counter

import numpy as np
import pytest

from handrail import Decision, load_config
from handrail.sim.run import simulate
from handrail.suite import risk, runner
from handrail.suite.conditions import CONDITIONS, condition_of
from handrail.suite.criteria import slowed_to_pass
from handrail.suite.grid import built_in_grids, load_cases
from handrail.suite.impacts import compare_impacts, missed_impacts
from handrail.suite.real.cases import RealCase
from handrail.suite.real.scoring import reenact
from handrail.suite.real.showing import first_showing
from handrail.suite.scoring import pilot_for
from handrail.suite.timing import flicker, timing, warned_in_time
from handrail.suite.variants import NO_SWERVE, VARIANTS
from support.logs import refusal, run_json
from support.tracks import braking, rear_end, states, write_tracks


def one_case(folder, family):
    (folder / "grid.yaml").write_text(f"families: [{{name: a, {family}}}]")
    return load_cases(folder / "grid.yaml")[0]


def stored(folder):
    return [(one["case"], one["pilot"]) for one in map(json.loads, (folder / "results.jsonl").open()) if "case" in one]


@pytest.fixture
def real(tmp_path):
    tables = {"town/loud": rear_end(2.7), "near_crashes/1": rear_end(4, braking(15, 1.6, 6.0))}
    for name, rows in (tables | {"unbraked/1": rear_end(4), "unbraked/2": rear_end(4)}).items():
        write_tracks(tmp_path / "data" / "tracks" / f"{name}.csv", rows)
    return "--data", tmp_path / "data", "--part", "all", "--per-set", 1, "--jobs", 1, "--out", tmp_path / "out"


def test_mixed_draws_every_condition_but_the_warm_up_about_equally_and_by_the_seed():
    drawn = [[condition_of("mixed", seed, f"a/number={number}") for number in range(2800)] for seed in (0, 0, 1)]
    counts = Counter(drawn[0])
    assert drawn[0] == drawn[1] != drawn[2] and counts.keys() == CONDITIONS.keys() - {"askew_warm"}
    assert max(counts.values()) < 1.5 * min(counts.values())


def test_a_scene_that_ends_in_contact_is_run_again_without_a_swerve(tmp_path, capsys, monkeypatch):
    speeds = {  # unassisted, with Handrail, and braking alone; m/s
        9001: (0.0, 0.0, None),
        9002: (20.0, 0.0, None),
        9003: (20.0, 8.2, 8.0),
        9004: (20.0, 15.0, 8.0),
        9005: (5.0, 6.0, 6.0),
    }
    conditions = {}

    def score(case, pilot, settings):
        conditions[case.id] = case.changed
        speed = speeds[case.values["number"]][("unassisted", "combined", NO_SWERVE).index(pilot)]
        outcome = {"collision": speed > 0, "impact_speed": speed + 0, "left_road": False}
        return {"failure": "contact" * (speed > 0), "action": ""} | outcome

    monkeypatch.setattr(runner, "score_case", score)
    words = ("suite", "random", "--condition", "mixed", "--scenes", "9001-9005", "--pilots", "combined", "--jobs", 1)
    summary = run_json(capsys, *words, "--out", tmp_path, code=1)
    faster = [(one["case"][-4:], one["than"]) for one in summary["impacts"]["faster"]]
    assert faster == [("9004", NO_SWERVE), ("9005", "unassisted")] and len(summary["missed_targets"]) == 2
    assert len(stored(tmp_path)) == 13 and any(conditions.values())
    assert run_json(capsys, *words, "--out", tmp_path, code=1) == summary and len(stored(tmp_path)) == 13


def test_a_run_off_the_road_is_no_slower_impact():
    hit = {"collision": True, "impact_speed": 5.0, "left_road": False}
    off = {"collision": False, "impact_speed": 0.0, "left_road": True}
    impacts = compare_impacts(["a"], {("a", "combined"): hit, ("a", NO_SWERVE): hit, ("a", "unassisted"): off})
    assert len(impacts["not_comparable"]) == 1 and not missed_impacts(impacts)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("random", "--scenes", "7-3"), "first and the last"),
        (("hazards", "--scenes", "1-3"), "no scene numbers"),
        (("random", "--scenes", "1-999999"), "more than"),
        (("hazards", "--per-set", 2), "for the suite real"),
        (("regions", "--condition", "mixed"), "one condition"),
        (("risk", "--pilots", "minimal"), "no --pilots"),
        (("sensitivity", "--set", "controller.sensitivity=late"), "do not set it"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(capsys, words, cause):
    assert cause in refusal(capsys, "suite", *words)


def test_each_variant_is_the_default_mode_with_its_own_setting():
    configs = [pilot_for(name, {"controller.mode": "minimal"})[1] for name in ("combined", *VARIANTS)]
    assert len({config.model_dump_json() for config in configs}) == len(configs)
    assert {config.controller.mode for config in configs} == {"combined"}


def test_a_reliable_risk_lies_on_the_diagonal_and_has_the_closed_forms_score():
    random = np.random.default_rng(0)
    risks = random.random((4, 250_000))
    curve = risk.reliability(risk.tally(one, random.random(len(one)) < one) for one in risks)
    assert (curve["brier"], curve["base_brier"], curve["skill"]) == pytest.approx((1 / 6, 1 / 4, 1 / 3), abs=0.005)
    assert all(one["followed"] == pytest.approx(one["mean_risk"], abs=0.01) for one in curve["bins"])
    assert risk.reliability([risk.tally([1.0, 0.0], [False, True])])["brier"] == 1
    assert risk.reliability([])["bins"] == []


def test_the_risk_is_judged_by_what_follows_with_no_command_applied(tmp_path, monkeypatch):
    """The oracle asks for full braking, which would prevent the crash. That comes after the scene's own end."""

    def oracle(crash):
        def pilot(frame):
            return Decision(brake=9.0, risk=float(frame.time > crash - 4))

        monkeypatch.setattr(risk, "pilot_for", lambda name, settings: (pilot, load_config(overrides=settings)))

    nose = load_config().vehicle.cg_to_front_bumper
    scene = {"duration": 4, "ego": {"speed": 10}, "driver": {"kind": "distracted"}}
    (tmp_path / "scene.yaml").write_text(json.dumps(scene | {"actors": [{"station": 60 + nose + 2, "length": 4}]}))
    oracle(6.0)
    curve = risk.reliability([risk.watch_scene({}, one_case(tmp_path, "scenario: scene.yaml"))])
    assert curve["frames"] == 100 and curve["base_rate"] == pytest.approx(0.5, abs=0.02) and curve["brier"] <= 0.02
    write_tracks(tmp_path / "crash.csv", rear_end(4))
    oracle(0.0)
    for role, score in (("crashes", 0), ("near_crashes", 1)):
        results = risk.watch_recording({}, (RealCase("a", "a", role, tmp_path / "crash.csv"), ()))
        assert risk.reliability(results.values())["brier"] == score


def test_the_three_commands_share_a_folder_and_run_nothing_twice(tmp_path, capsys, real):
    out = tmp_path / "out"
    trade = run_json(capsys, "suite", "sensitivity", *real)["pilots"]
    assert list(trade)[:3] == ["combined:early", "combined", "combined:late"] and len(trade) == 6
    assert trade["time_to_collision"]["felt_an_hour"]["per_hour"] == pytest.approx(3600 / 2.7)
    assert [trade["time_to_collision"][key]["count"] for key in ("crashes_prevented", "near_crashes_disturbed")] == [
        1,
        1,
    ]
    stages = run_json(capsys, "suite", "stages", *real, "--sample", 1)["pilots"]
    assert len(stages) == 8 and stages["combined"].items() > trade["combined"].items()
    curves = run_json(capsys, "suite", "risk", *real, "--scenes", "5-6")
    assert (curves["simulated"]["cases"], curves["real"]["cases"]) == (2, 3)
    assert (curves["sets"]["unbraked"]["base_rate"], curves["sets"]["town"]["base_rate"]) == (1, 0)
    before = [stored(folder) for folder in (out, out / "grids", out / "random")]
    assert all(len(keys) == len(set(keys)) for keys in before)
    assert run_json(capsys, "suite", "risk", *real, "--scenes", "5-6") == curves and stored(out / "random") == before[2]
    assert all((out / name).read_bytes().startswith(b"\x89PNG") for name in ("risk.png", "sensitivity.png"))


def test_flicker_counts_short_warnings_and_quick_repeats_of_the_brake():
    warning = [mark == "#" for mark in ".####.#####...#..##"]
    brake = [5.0 * (mark == "#") for mark in "##....#.....##.#..."]
    assert flicker((0.1 * np.arange(19)).tolist(), warning, brake) == {"short_warnings": 2, "brake_repeats": 2}


def test_only_an_unbroken_warning_counts_and_only_where_there_was_the_time(tmp_path):
    scenario = one_case(tmp_path, "layout: car_ahead, vary: {speed: [30]}").scenario

    def run(start):
        def pilot(frame):
            return Decision(brake=8.0 * (frame.time >= 2), warning=frame.time < 0.2 or frame.time >= start)

        return timing(simulate(scenario, load_config(), pilot))

    early, late = run(1.2), run(1.6)
    assert (early["warning_lead"], late["warning_lead"], late["short_warnings"]) == pytest.approx((0.8, 0.4, 1))
    assert warned_in_time([(early, 0.0), (late, 1.1), (late, 1.2)]) == (1, 2)


def test_a_recorded_crash_shows_when_the_lead_begins_to_brake(tmp_path):
    lead = braking(15, 2.0, 6.0)
    rows = states([("ego", "car", lambda t: 15 * t, 4.5, 1.8), (4, "car", lambda t: 15 + lead(t), 4.5, 1.8)], 4.2)
    write_tracks(tmp_path / "stop.csv", rows)
    assert first_showing(reenact(tmp_path / "stop.csv", {})[0]) == pytest.approx(2.05, abs=0.16)


def test_a_child_is_passed_as_closely_as_its_case_says_and_slowing_is_enough():
    for case in [case for case in load_cases(built_in_grids()["hazards"]) if case.family == "child passed closely"][
        ::3
    ]:
        alone = simulate(case.scenario, load_config(), lambda frame: Decision())
        assert alone.outcome.least_gap == pytest.approx(case.values["clearance"], abs=0.06), case.id
        assert f"at {case.values['speed']} km/h" in slowed_to_pass(alone, case.scenario)
        slowed = simulate(case.scenario, load_config(), lambda frame: Decision(brake=5.0 * (frame.ego.speed > 8)))
        assert not slowed_to_pass(slowed, case.scenario)
