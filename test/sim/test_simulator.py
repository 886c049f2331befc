import cmath
import json
import math

import numpy as np
import pytest
from shapely import affinity, box

from handrail import Decision, InputError, load_config
from handrail.cli.main import main
from handrail.resources import shipped
from handrail.sim.judge import box_gap
from handrail.sim.plants import PLANTS
from handrail.sim.road import TrueRoad
from handrail.sim.run import simulate, unassisted
from handrail.sim.scenario import RoadSpec, Scenario, load_scenario
from support.frames import run

FROZEN = {"kind": "frozen"}


@pytest.mark.parametrize("plant", PLANTS)
def test_a_steady_turn_and_a_stop_match_their_closed_forms(plant):
    turn = run(lambda frame: Decision(steer=0.01), plant=plant, duration=2, driver=FROZEN)
    assert turn["yaw_rate"][-1] == pytest.approx(20 * 0.01 / 2.579, rel=0.06)
    stop = run(lambda frame: Decision(brake=6.0), plant=plant, duration=4.5, driver=FROZEN)
    assert stop["station"][-1] == pytest.approx(20 * (0.12 + 0.1) + 20**2 / 12, rel=0.06)
    assert stop["speed"][-1] == 0


def test_on_ice_the_wheels_do_not_lock_and_the_road_sets_the_limit():
    result = run(lambda frame: Decision(brake=9.0), duration=3, driver=FROZEN, road={"friction": 0.4})
    assert 3.0 < (result["speed"][25] - result["speed"][-1]) / 1.96 < 0.4 * 1.18 * 9.81
    assert result.outcome.max_sideslip < 0.02


def test_a_bend_is_a_circle_and_points_are_found_on_it():
    road = TrueRoad(RoadSpec(segments=[{"length": 50}, {"length": 300, "radius": -80}]), 400)
    point = road.place(170.0, 2.0)
    assert abs(point - complex(50, -80)) == pytest.approx(82, abs=0.3)
    assert road.locate(point, 160.0)[:2] == pytest.approx((170.0, 2.0), abs=1e-3)


def test_the_judges_overlap_agrees_with_shapely():
    for x, y, yaw, other in np.random.default_rng(0).uniform(-4, 4, (300, 4)):
        ours = affinity.rotate(box(-2, -1, 2, 1), yaw, use_radians=True)
        theirs = affinity.translate(affinity.rotate(box(-1.5, -0.3, 1.5, 0.3), other, use_radians=True), x, y)
        assert (box_gap(complex(x, y), yaw, (4, 2), other, (3, 0.6)) < 0) == ours.intersects(theirs)


def test_frames_carry_the_stated_noise_and_delay():
    frames = []
    scene = {"actors": [{"station": 30, "offset": 3.5, "speed": 25}], "sensors": {"noise": 2, "delay": 0.1}}
    run(lambda frame: frames.append(frame) or Decision(), plant="four_wheel", duration=20, driver=FROZEN, **scene)
    error = np.array([frame.obstacles[0].x - 30 - 5 * frame.time for frame in frames[3:]])
    assert (error.mean(), error.std()) == pytest.approx((-5 * 0.12, 0.2), abs=0.03)
    assert np.std([frame.lane.offset for frame in frames]) == pytest.approx(0.04, rel=0.1)


def test_a_turning_actor_ends_where_its_arc_does():
    frames, moves = [], [{"at": 1, "turn": math.pi / 2, "radius": 10}]
    actor = {"x": 20, "y": 5, "speed": 5, "moves": moves}
    run(
        lambda frame: frames.append(frame) or Decision(),
        duration=6,
        ego={"speed": 0},
        actors=[actor],
        sensors={"noise": 0},
    )
    last = frames[-1].obstacles[0]
    assert cmath.isclose(complex(last.x, last.y), complex(35, 15 + 5 * (4.96 - math.pi)), abs_tol=0.05)


@pytest.mark.parametrize(("kind", "crashes", "leaves"), [("attentive", False, False), ("too_fast", False, True)])
def test_only_the_attentive_driver_slows_for_a_bend(kind, crashes, leaves):
    road = {"lanes_left": 0, "segments": [{"length": 110}, {"length": 200, "radius": 50, "ramp": 20}]}
    outcome = run(unassisted, duration=9, ego={"speed": 26}, road=road, driver={"kind": kind}).outcome
    assert (outcome.collision, outcome.left_road) == (crashes, leaves)


def test_the_attentive_driver_stops_for_a_car_and_feels_nothing():
    result = run(duration=13, ego={"speed": 15}, actors=[{"station": 80}])
    assert result["speed"][-1] < 1 and not result.outcome.collision and not result.outcome.felt


def test_a_run_repeats_with_its_seed_and_differs_with_another():
    def commands(seed):
        scenario = Scenario(duration=3, seed=seed, driver={"kind": "distracted", "drift": {"at": 0, "speed": -0.7}})
        return simulate(scenario, load_config()).decisions

    assert commands(1) == commands(1) != commands(2)


@pytest.mark.parametrize("path", sorted((shipped("config") / "scenarios").glob("*.yaml")), ids=lambda path: path.stem)
def test_every_built_in_scenario_loads_and_describes_itself(path):
    scenario = load_scenario(path.stem)
    assert scenario.description and load_config(overrides=scenario.settings())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ego: {sped: 3}", "nearest valid key is 'ego.speed'"),
        ("version: 2", "version"),
        ("", "empty"),
        ("road: {segments: [{length: 10, radius: 0}]}", "radius"),
        ("actors: [{moves: [{at: 1, turn: 1}]}]", "needs a heading"),
    ],
)
def test_a_wrong_scenario_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(InputError, match=cause):
        load_scenario(tmp_path / "mine.yaml")


VERSION_1 = """
version: 1
duration: 5
ego: {speed: 50 km/h}
road: {segments: [{length: 300, radius: 400}], lanes_right: 1}
driver: {kind: distracted}
actors: [{kind: pedestrian, station: 45, offset: -4.3, heading: 90 deg, speed: 1.4}]
config: {actuator: {max_deceleration: 8}}
"""


def test_the_command_runs_a_version_1_scenario_and_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "mine.yaml").write_text(VERSION_1)
    command = ["sim", str(tmp_path / "mine.yaml"), "--out", str(tmp_path / "run"), "--json"]
    assert main(command) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["collision"], summary["unassisted"]["collision"], summary["frames"]) == (False, True, 125)
    assert "pedestrian" in summary["interventions"][0]["reason"] and summary["interventions"][0]["max_brake"] <= 8
    assert {"summary.json", "bag", "report.html"} <= {file.name for file in (tmp_path / "run").iterdir()}
    assert main(command) == 2 and "not overwritten" in capsys.readouterr().err
