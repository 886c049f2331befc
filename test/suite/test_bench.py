"""The benchmarks measure what they name. No time is asserted."""

import json

from handrail.assistant import Assistant, traced_step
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


def test_among_200_objects_the_one_that_matters_is_not_dropped():
    assistant = Assistant()
    cycles = [traced_step(assistant, frame) for frame in closed_loop_frames(Config(), 200, hazard=True)]
    braking = [cycle for cycle in cycles if cycle.decision.brake]
    assert {len(cycle.threat.scene.tracks) for cycle in braking} == {200}
    assert {cycle.decision.reason for cycle in braking} == {"braking for car 1"}
