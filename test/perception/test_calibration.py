"""Self-calibration, against cars whose errors are known."""

import json
import math
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
import yaml

from handrail import Assistant, InputError, Status, load_config
from handrail.perception.stage import Perception
from handrail.signals.calibration import CALIBRATED
from handrail.vehicle.stored_calibration import store, with_stored
from support.data import data_path
from support.drives import ASKEW, Drive, Errors, perceive, winding
from support.frames import run
from support.logs import refusal, run_json

# A third of the errors of the suite's `askew`, and a fifth of a family car's understeer.
TOLERANCE = dict(zip(CALIBRATED, (0.0017, 0.0006, 0.003, 0.003, 0.007, 0.0006), strict=True))


def misses(calibration, errors):
    return {
        name: round(getattr(calibration, name) - getattr(errors, name), 5)
        for name in CALIBRATED
        if abs(getattr(calibration, name) - getattr(errors, name)) > TOLERANCE[name]
    }


@pytest.fixture(scope="module")
def _warm():
    drive, perception = Drive(ASKEW), Perception(load_config())
    perceive(drive.frames(winding(120)), perception)
    return drive, perception


@pytest.fixture
def warm(_warm):
    drive, perception = deepcopy(_warm)
    drive.errors = replace(drive.errors)
    return drive, perception


@pytest.mark.parametrize("seed", range(3))
def test_every_error_is_found_in_a_minute_and_lies_within_its_stated_spread(seed):
    draw = np.random.default_rng(seed).uniform(-1, 1, 7) * (0.015, 0.006, 0.03, 0.02, 0.04, 0.002, 0.1)
    errors = Errors(*draw[:4], 1 + draw[4], 0.002 + draw[5], draw[6], radar=seed == 1)
    scene = perceive(Drive(errors, seed=seed).frames(winding(60)))[-1]
    found = scene.calibration
    assert misses(found, errors) == {} and found.slope == pytest.approx(errors.slope, abs=0.01)
    assert all(
        abs(getattr(found, n) - getattr(errors, n)) < 3 * sigma
        for n, sigma in zip(CALIBRATED, found.sigma, strict=True)
    )
    assert scene.status == Status.OK and scene.car.speed == pytest.approx(16, abs=0.15)


def test_a_radar_that_adds_our_wrong_speed_still_shows_posts_standing():
    scenes = perceive(Drive(replace(ASKEW, radar=True)).frames(winding(120)))
    early, late = (
        [complex(s.tracks.vx[0], s.tracks.vy[0]) for s in part if len(s.tracks)] for part in (scenes[:40], scenes[-40:])
    )
    assert abs(np.mean(late)) < 0.15 < 0.4 < abs(np.mean(early))


def test_sound_sensors_are_left_nearly_as_they_are():
    frames = list(Drive(Errors()).frames(winding(30)))
    scenes = perceive(frames)
    assert max(abs(scene.car.yaw_rate_bias) for scene in scenes) < 0.0015
    assert max(abs(scene.car.steer_zero) for scene in scenes) < 0.0003
    assert max(abs(scene.car.speed - frame.ego.speed) for scene, frame in zip(scenes, frames, strict=True)) < 0.05


SPELLS = {
    "standing": [(15, 0, 0, 0), (120, 0, 0.1, 0)],
    "reversing": [(15, 0, 0, 0), (60, -2, 0.15, 0), (60, -4, 0, 0)],
    "a banked road": [(120, 25, 0, 0.05)],
    "a long bend": [(120, 22, 1 / 250, 0)],
    "a long banked bend": [(120, 25, 1 / 300, 0.06)],
}


@pytest.mark.parametrize("spell", SPELLS)
@pytest.mark.parametrize("times", [1, pytest.param(10, marks=pytest.mark.slow)])
def test_no_spell_of_one_kind_corrupts_an_estimate(warm, spell, times):
    drive, perception = warm
    *before, (seconds, *motion) = SPELLS[spell]
    scenes = perceive(drive.frames([*before, (times * seconds, *motion)]), perception)
    assert misses(scenes[-1].calibration, ASKEW) == {} and {scene.status for scene in scenes} == {Status.OK}


@pytest.mark.slow
def test_hours_of_driving_corrupt_no_estimate(warm):
    drive, perception = warm
    for _ in range(18):
        last = perceive(drive.frames([*winding(300), (300, 30, 0, 0)]), perception)[-1]
        assert misses(last.calibration, ASKEW) == {}
        assert np.linalg.eigvalsh(perception._calibrator.belief["covariance"]).min() > -1e-12


def test_what_cannot_be_seen_is_not_learned():
    found = perceive(Drive(ASKEW, posts=False, lane=False).frames([(40, 20, 0, 0)]))[-1].calibration
    assert (found.camera_yaw, found.object_yaw, found.speed_scale) == (0.0, 0.0, 1.0)
    assert abs(found.extra_understeer) < 2e-4 and found.sigma[2:] == pytest.approx(
        [0.015, 0.015, 0.025, 0.0025], rel=0.05
    )


def test_the_gyro_is_zeroed_at_rest():
    found = perceive(Drive(ASKEW, posts=False, lane=False).frames([(5, 0, 0, 0)]))[-1].calibration
    assert found.yaw_rate_bias == pytest.approx(ASKEW.yaw_rate_bias, abs=0.001)


@pytest.mark.parametrize(
    ("name", "change"), [("camera_yaw", 0.03), ("steer_zero", 0.006), ("object_yaw", 0.03), ("yaw_rate_bias", 0.015)]
)
def test_a_sensor_that_is_knocked_is_learned_again(warm, name, change):
    drive, perception = warm
    setattr(drive.errors, name, getattr(ASKEW, name) + change)
    found = perceive(drive.frames(winding(180)), perception)[-1].calibration
    assert getattr(found, name) == pytest.approx(getattr(drive.errors, name), abs=0.25 * change)


@pytest.mark.parametrize(
    ("name", "value", "sensor"),
    [
        ("camera_yaw", 0.1, "camera"),
        ("yaw_rate_bias", -0.08, "gyro"),
        ("steer_zero", 0.035, "steering"),
        ("object_yaw", 0.1, "object sensor"),
        ("speed_scale", 1.15, "speed"),
        ("slope", 0.5, "accelerometer"),
    ],
)
def test_beyond_its_bound_the_sensor_is_named(name, value, sensor):
    scene = perceive(Drive(Errors(**{name: value})).frames([(40, 20, 0, 0)]))[-1]
    assert scene.status == Status.DEGRADED and sensor in scene.diagnostic and scene.diagnostic.count("beyond") == 1
    assert scene.road.seen == (name != "camera_yaw")


@pytest.mark.parametrize("degrees", [-2, 0.7, 5])
@pytest.mark.parametrize("known", [False, True])
def test_a_camera_that_turns_under_way_or_overnight_steers_nobody_off_the_road(degrees, known):
    def turned(frame):
        error = math.radians(degrees) * (known or frame.time > 2)
        return replace(frame, lane=replace(frame.lane, heading=frame.lane.heading + error))

    result = run(
        tamper=turned,
        duration=5,
        ego={"speed": 28, "offset": math.copysign(0.6, degrees)},
        road={"lanes_left": 0},
        driver={"kind": "frozen"},
        config={"calibration.camera_yaw_sigma": 0.0005} if known else {},
    )
    assert abs(result["offset"] - result["offset"][0]).max() < 0.1


def test_the_next_drive_starts_from_what_was_learned():
    assistant = Assistant()
    for frame in Drive(ASKEW).frames(winding(30)):
        assistant.step(frame)
    first = perceive([next(Drive(ASKEW).frames(winding(30)))], **assistant.calibration())[0]
    assert (
        abs(first.car.steer) < 0.001
        and abs(first.road.heading) < 0.006
        and first.car.speed == pytest.approx(22, abs=0.3)
    )


def test_without_learning_the_given_errors_are_taken_out_and_stay():
    settings = {"calibration.learn": False, "calibration.yaw_rate_bias": 0.004}
    scene = perceive(Drive(ASKEW).frames(winding(30)), **settings)[-1]
    assert (scene.car.yaw_rate_bias, scene.calibration.camera_yaw, scene.calibration.speed_scale) == (0.004, 0.0, 1.0)


def test_a_stored_calibration_is_used_only_with_the_settings_that_it_was_learned_under(warm, tmp_path):
    config, path, learned = load_config(), tmp_path / "calibration.json", warm[1].calibration
    assert with_stored(config, path) is config
    store(path, config, learned)
    assert with_stored(config, path).calibration.camera_yaw == learned.camera_yaw
    for other in ({"vehicle.steering_ratio": 18}, {"calibration.steer_zero": 0.001}):
        assert with_stored(load_config(overrides=other), path).calibration.camera_yaw == 0.0
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 2}))
    with pytest.raises(InputError, match="needs a newer Handrail"):
        with_stored(config, path)


def write_log(path, frames, columns):
    def cells(frame):
        ego, lane = frame.ego, frame.lane
        values = {"time": frame.time, "speed": ego.speed, "yaw_rate": ego.yaw_rate, "steer": frame.driver.steer}
        values |= {"lane_offset": lane.offset, "lane_heading": lane.heading, "lane_curvature": lane.curvature[0]}
        return ",".join(str(values[name]) for name in columns.split(","))

    path.write_text("\n".join([columns, *map(cells, frames), ""]))
    return path


def test_calibrate_writes_a_configuration_that_says_what_it_could_not_identify(capsys, tmp_path):
    errors, columns = (
        replace(ASKEW, speed_scale=1.0),
        "time,speed,yaw_rate,steer,lane_offset,lane_heading,lane_curvature",
    )
    log = write_log(tmp_path / "log.csv", Drive(errors, posts=False).frames(winding(60)), columns)
    found = run_json(capsys, "calibrate", log, "--out", tmp_path / "out", "--set", "vehicle.steering_ratio=17")
    for name in ("yaw_rate_bias", "steer_zero", "camera_yaw", "extra_understeer"):
        assert found[name.removeprefix("extra_")] == pytest.approx(getattr(errors, name), abs=TOLERANCE[name])
    assert found["speed_scale"] is None and set(found["not_identified"]) == {"speed_scale", "object_yaw"}
    text, config = (tmp_path / "out" / "car.yaml").read_text(), load_config(tmp_path / "out" / "car.yaml")
    assert "speed's error is not identified" in text and "speed_scale" not in yaml.safe_load(text)["calibration"]
    assert (
        config.calibration.camera_yaw == pytest.approx(found["camera_yaw"], abs=1e-6)
        and config.vehicle.steering_ratio == 17
    )
    assert "not overwritten" in refusal(capsys, "calibrate", log, "--out", tmp_path / "out")


def test_calibrate_claims_nothing_of_signals_that_are_worked_out(capsys, tmp_path):
    log = write_log(tmp_path / "log.csv", Drive(ASKEW, posts=False).frames(winding(30)), "time,speed,steer,lane_offset")
    found = run_json(capsys, "calibrate", log)
    assert [found[name] for name in ("yaw_rate_bias", "steer_zero", "camera_yaw", "speed_scale", "understeer")] == [
        None
    ] * 5


@pytest.mark.slow
def test_calibrate_finds_the_errors_of_a_third_party_s_car_model(capsys, tmp_path):
    errors = {
        "yaw_rate_bias": -0.006,
        "steer_zero": 0.002,
        "camera_yaw": 0.012,
        "object_yaw": -0.01,
        "speed_scale": 0.98,
    }
    scenario = {"duration": 1, "warm_up": 60, "understeer": 0.003, "sensors": {"errors": errors}}
    (tmp_path / "drive.yaml").write_text(json.dumps(scenario))
    found = run_json(
        capsys, "calibrate", run_json(capsys, "sim", tmp_path / "drive.yaml", "--out", tmp_path / "run")["folder"]
    )
    for name, value in (errors | {"extra_understeer": 0.003}).items():
        assert found[name.removeprefix("extra_")] == pytest.approx(value, abs=TOLERANCE[name])


@pytest.mark.parametrize("name", ["g70_a", "silverado_a"])
def test_a_real_steering_sensor_s_zero_is_found(capsys, name):
    """Where these cars go straight, the wheel reads about 1.2 degrees to the right."""
    found = run_json(capsys, "calibrate", data_path("lane_logs", f"{name}.csv"))
    assert math.degrees(15 * found["steer_zero"]) == pytest.approx(-1.2, abs=0.3) and found["camera_yaw"] is None
