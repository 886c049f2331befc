"""The benchmarks measure what they name. No time is asserted."""

import json

from handrail.assistant import Assistant, traced_step
from handrail.bench import targets
from handrail.bench.cycle import STAGES, closed_loop_frames
from handrail.config import Config
from support.logs import refusal, run_json


def test_the_cycle_is_reported_by_state_size_and_stage(tmp_path, capsys):
    result = run_json(capsys, "bench", "cycle", "--quick", "--out", tmp_path)
    assert result == json.loads((tmp_path / "summary.json").read_text())
    for state in ("idle", "intervening"):
        for objects in ("0", "20"):
            times = result["cycle"]["combined"][state][objects]
            assert set(times) == {"step", *STAGES}
            assert set(times["step"]) == {"median", "p99", "max"}
    assert "not a benchmark" in refusal(capsys, "bench", "cyclist")


def test_each_target_is_judged_when_its_parts_have_been_measured():
    def steps(median):
        return {"step": {"median": median, "p99": 2 * median}}

    cycle = {"combined": {"idle": {"20": steps(0.25), "200": steps(1.0)}, "intervening": {"20": steps(1.0)}}}
    assert targets.judge({"cycle": cycle, "graph": {"skipped": "no ROS"}}) == {
        "objects": {"measured": 4.0, "at_most": 3, "met": False}
    }
    runs = [("csv", 1, 1, 1), ("bag", 8, 45, 80), ("bag", 72, 50, 100)]
    graphs = {name: {"latency": {"median": median}} for name, median in (("real", 6), ("forwarding", 4))}
    measured = {
        "cycle": cycle,
        "solvers": {"gray": {"solvers": {"ipopt": {"time": {"median": 16.0}}}}},
        "graph": graphs | {"real": graphs["real"] | {"nodes": {"together": {"rss": 540}}}},
        "replay": {
            "runs": [
                dict(zip(("log", "cpu_seconds", "times_real_time", "peak_megabytes"), run, strict=True)) for run in runs
            ]
        },
    }
    judged = targets.judge(measured)
    assert [one["measured"] for one in judged.values()] == [8, 64, 4, 1.5, 540, 50, 9, 1.25]
    assert [name for name, one in judged.items() if one["met"]] == ["idle", "latency", "memory", "longer_time"]
    assert targets.describe(judged).count("MISSED") == 4


def test_among_200_objects_the_one_that_matters_is_not_dropped():
    assistant = Assistant()
    cycles = [traced_step(assistant, frame) for frame in closed_loop_frames(Config(), 200, hazard=True)]
    braking = [cycle for cycle in cycles if cycle.decision.brake]
    assert {len(cycle.threat.scene.tracks) for cycle in braking} == {200}
    assert {cycle.decision.reason for cycle in braking} == {"braking for car 1"}
