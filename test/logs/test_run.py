import json
import math
from pathlib import Path

import pytest
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader

from handrail import Assistant, Config, Decision, DriverInput, Ego, Frame, InputError, Status
from handrail.assistant import traced_step
from handrail.bench.replay import motorway
from handrail.logs.formats import open_log
from handrail.logs.interventions import Interventions, outages
from handrail.logs.moments import Thinner
from handrail.runs import writer as run_module
from handrail.runs.writer import RunWriter
from support.logs import frames_of, listing, refusal, run_json, write_approach
from support.signals import assert_same

SAMPLES = Path(__file__).parent / "samples"


def record(folder, frames):
    assistant = Assistant()
    with RunWriter(folder, Config()) as writer:
        for frame in frames:
            writer.add(traced_step(assistant, frame))
        return writer.finish()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    record(folder / "run", frames_of(write_approach(folder / "approach.csv"))[0])
    return folder / "run"


def test_other_readers_decode_the_bag_from_its_own_definitions(run):
    with AnyReader([run / "bag"]) as reader:
        messages = [(c.topic, time, reader.deserialize(data, c.msgtype)) for c, time, data in reader.messages()]
        assert len(messages) == reader.message_count
    with (run / "bag" / "bag_0.mcap").open("rb") as file:
        stored = [item.log_time for _, _, item in make_reader(file, True).iter_messages(log_time_order=False)]
    assert stored == sorted(stored) and len(stored) == len(messages)
    brakes = [item.brake for topic, _, item in messages if topic == "/handrail/decision"]
    summary = json.loads((run / "summary.json").read_text())
    assert (len(brakes), max(brakes)) == (summary["frames"], summary["interventions"][0]["max_brake"])
    markers = {one.ns: one for one in [item for topic, _, item in messages if topic == "/handrail/markers"][-1].markers}
    assert {"car", "road", "course", "hazard", "reason"} <= markers.keys()
    assert markers["hazard"].pose.position.x == pytest.approx(12 + 4.5, abs=0.3)


def test_any_time_and_any_bad_input_is_recorded_exactly(tmp_path, capsys):
    times = [-3.0, -2.96, math.nan, 5.0, 5.0, 1e18, 0.0, math.inf, 0.04]
    frames = [Frame(time, Ego(math.nan if time == 5 else 9.0), DriverInput(), obstacles=None) for time in times]
    record(tmp_path / "run", frames)
    assert_same(tuple(frames_of(tmp_path / "run")[0]), tuple(frames))
    assert run_json(capsys, "replay", tmp_path / "run", "--against", tmp_path / "run", "--no-record")["against"]["same"]


def test_a_folder_in_use_is_left_alone(run):
    before = listing(run)
    with pytest.raises(InputError, match="not empty"):
        RunWriter(run, Config())
    assert listing(run) == before


def test_a_run_that_fails_leaves_nothing(tmp_path):
    def frames():
        yield from (motorway(step / 10) for step in range(50))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        record(tmp_path / "run", frames())
    assert not list(tmp_path.iterdir())


def test_without_a_folder_each_run_gets_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folders = {Path(record(None, [motorway(0.0)])["folder"]) for _ in range(2)}
    assert len(folders) == 2 and set(Path("runs").iterdir()) == folders
    assert {file.name for file in folders.pop().iterdir()} == {"summary.json", "bag", "report.html"}


def test_the_default_folder_is_never_inside_the_log(run, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(run / "bag")
    monkeypatch.setattr(run_module.tempfile, "tempdir", str(tmp_path))
    before = listing(run)
    assert Path(run_json(capsys, "replay", ".")["folder"]).parent == tmp_path
    assert listing(run) == before


def test_a_run_of_version_1_opens_and_a_newer_one_is_refused(tmp_path, capsys, monkeypatch):
    with open_log(SAMPLES / "run_v1") as log:
        assert log.settings["road.friction"] == 0.8
        assert max(decision.brake for _, decision, _ in log.cycles()) > 5
    assert len(run_json(capsys, "replay", SAMPLES / "run_v1", "--no-record")["interventions"]) == 1
    assert run_json(capsys, "report", SAMPLES / "run_v1", "--out", tmp_path / "report")["frames"] == 15
    monkeypatch.setattr(run_module, "VERSION", 2)
    record(tmp_path / "new", [motorway(0.0)])
    assert "format 2, but this Handrail reads up to 1" in refusal(capsys, "replay", tmp_path / "new")


def test_a_mapping_of_version_1_opens():
    (frame, *_), _ = frames_of(SAMPLES / "table.csv", SAMPLES / "mapping_v1.yaml")
    assert (frame.time, frame.ego.speed, frame.driver.steer) == pytest.approx((0.5, 25, -math.radians(1)))
    assert (frame.lane.offset, frame.obstacles[0].vx) == pytest.approx((0.25, 23))


def test_spans_join_over_a_short_pause_but_not_over_a_jump_in_time():
    found, degraded = Interventions(), outages()
    for time, steer in [(0, 0), (1, 0.1), (1.2, 0), (1.4, -0.2), (1.6, 0), (2, 0.1), (0, 0.1)]:
        decision = Decision(steer, reason=f"at {time}", status=Status.OK if time else Status.DEGRADED, time=time)
        found.add(decision)
        degraded.add(decision)
    assert [tuple(span.values())[:4] for span in found.spans] == [
        (1, 1.4, "at 1", -0.2),
        (2, 2, "at 2", 0.1),
        (0, 0, "at 0", 0.1),
    ]
    assert (degraded.frames, len(degraded.spans)) == (2, 2)


def test_details_are_dense_before_an_intervention_and_sparse_elsewhere():
    thinner, moments = Thinner(), []
    for step in range(500):
        moments += thinner.add(Frame(step / 25, None, None), Decision(brake=float(step == 251)), "detail")
    moments += thinner.flush()
    kept = [step for step, moment in enumerate(moments) if moment.detail]
    assert [moment.clock for moment in moments] == [step / 25 for step in range(500)]
    counts = [sum(start <= step < start + 50 for step in kept) for start in (50, 200, 400)]
    assert (counts, 251 in kept, 499 in kept) == ([4, 25, 4], True, True)
