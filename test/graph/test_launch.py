"""`handrail launch`, as a user runs it."""

import json
import signal
from itertools import islice, pairwise

import psutil
import pytest
from handrail_msgs import msg
from rosgraph_msgs.msg import Clock

from handrail import Assistant, Config, load_config
from handrail.cli.main import main
from handrail.logs.formats import open_log
from handrail.ros.nodes import STAGES
from handrail.sim.run import simulate
from handrail.sim.scenario import load_scenario
from support.data import data_path
from support.graph.launched import launched
from support.graph.probe import Probe
from support.graph.recorded import assert_agree, recorded_decisions

LANE_LOGS = ("g70_a", "silverado_a", "silverado_b", "silverado_c", "silverado_d", "silverado_e")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "a run: 1"
    with launched("demo", "rate:=0", f"out:={folder}") as launch:
        return folder, launch.summary()


def test_the_demo_saves_a_driver_who_alone_leaves_the_road_and_crashes(demo):
    folder, summary = demo
    assert summary["unassisted"]["collision"] and summary["unassisted"]["left_road"]
    assert not summary["collision"] and not summary["left_road"]
    assert summary["interventions"][0]["max_steer"] > 0 and summary["interventions"][-1]["max_brake"] > 0
    assert json.loads((folder / "summary.json").read_text())["frames"] == 400
    assert (folder / "report.html").exists()


def test_the_graph_and_the_assistant_agree(demo):
    assert_agree(recorded_decisions(demo[0]), simulate(load_scenario("demo"), Config()).decisions)


def test_a_recording_replays_to_the_same_decisions(demo, tmp_path):
    with launched("replay", f"log:={demo[0]}", "rate:=0", "--out", tmp_path / "again") as launch:
        assert launch.summary()["interventions"] == demo[1]["interventions"]
    assert_agree(recorded_decisions(tmp_path / "again"), recorded_decisions(demo[0]))


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["minimal", "blended", "stochastic", "brake_only", "warn_only"])
def test_they_agree_in_every_mode(mode, tmp_path):
    with launched("demo", "rate:=0", f"out:={tmp_path}", "--set", f"controller.mode={mode}") as launch:
        assert launch.summary()["mode"] == mode
    alone = simulate(load_scenario("demo"), load_config(overrides={"controller.mode": mode}))
    assert_agree(recorded_decisions(tmp_path), alone.decisions)


@pytest.mark.slow
@pytest.mark.parametrize("name", LANE_LOGS)
def test_they_agree_on_real_drives(name, tmp_path):
    path = data_path("lane_logs", f"{name}.csv")
    with launched("replay", f"log:={path}", "rate:=0", f"out:={tmp_path}") as launch:
        summary = launch.summary(3600)
    with open_log(path) as log:
        config = load_config(overrides=log.settings)
        assert_agree(recorded_decisions(tmp_path), list(map(Assistant(config).step, log.frames(config))))
    print(name, summary["frames"], "frames,", len(summary["interventions"]), "interventions")


def test_a_looping_bag_moves_the_clock_back_and_every_lap_is_the_same(tmp_path):
    scenario = tmp_path / "short.yaml"
    scenario.write_text("{duration: 1.6, driver: {kind: frozen}, actors: [{station: 55}], road: {lanes_left: 0}}")
    assert main(["sim", str(scenario), "--out", str(tmp_path / "run")]) == 0
    words = ("replay", f"log:={tmp_path / 'run'}", "loop:=true", "rate:=4", f"out:={tmp_path / 'laps'}")
    with launched(*words) as launch, Probe(launch.domain) as probe:
        clock = probe.collect(Clock, "/clock")
        probe.until(lambda: sum(after.clock.sec < before.clock.sec for before, after in pairwise(clock)) >= 4)
        launch.interrupt()
        assert not launch.summary()["complete"]
    decisions = iter(recorded_decisions(tmp_path / "laps"))
    onsets = [[decision.brake > 0 for decision in islice(decisions, 40)][10:].index(True) for _ in range(3)]
    assert onsets[0] > 0 and onsets == [onsets[0]] * 3


@pytest.mark.parametrize("how", ["ctrl_c", "terminate", "kill", "a_node_dies"])
def test_no_process_is_left(how):
    words = ("demo", "lockstep:=false", "record:=false", "use_sim_time:=false", "rate:=0.2")
    with launched(*words) as launch, Probe(launch.domain) as probe:
        decisions = probe.collect(msg.Decision, "handrail/decision")
        probe.until(lambda: decisions)
        nodes = launch.nodes()
        assert set(nodes) == {*STAGES, "simulator"}
        if how == "ctrl_c":
            nodes["behaviour"].suspend()
            launch.interrupt()
        elif how == "a_node_dies":
            nodes["threat"].kill()
        else:
            launch.process.send_signal(signal.SIGKILL if how == "kill" else signal.SIGTERM)
        assert launch.process.wait(150) == {"kill": -9, "a_node_dies": 1}.get(how, 0)
        if how == "kill":
            probe.until(lambda: not any(map(alive, nodes.values())))
        assert not any(map(alive, nodes.values())) and "Traceback" not in launch.log


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("dmeo", "no launch file 'dmeo'"),
        ("demo scenaro:=x", "the nearest is 'scenario'"),
        ("demo scenario=x", "ARG:=VALUE"),
        ("demo scenario:=absent", "neither a scenario file"),
        ("demo rate:=fast", "rate:=fast"),
        ("demo rate:=0 lockstep:=false", "rate:=0"),
        ("demo lockstep:=perhaps", "graph.lockstep"),
        ("demo mode:=bold", "controller.mode"),
        ("demo namespace:=my-car", "not a valid ROS name"),
        ("demo discovery:=everyone", "LOCALHOST"),
        ("demo out:=.", "not empty"),
        ("demo --set vehicle.mas=3", "vehicle.mass"),
        ("replay", "log:=VALUE"),
        ("replay log:=absent.csv", "absent.csv"),
        ("vehicle config:=absent.yaml", "absent.yaml"),
        ("vehicle --set can.interface=pigeon", "socketcan"),
        ("vehicle --set can.interface=virtual --set can.mapping=absent.yaml", "absent.yaml"),
    ],
)
def test_bad_input_is_refused_in_one_line_before_anything_starts(words, cause, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").touch()
    assert main(["launch", *words.split()]) == 2
    out, err = capfd.readouterr()
    assert cause in err and err.count("\n") == 1 and not out
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
