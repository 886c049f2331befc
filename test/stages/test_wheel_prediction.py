import math

import numpy as np
import pytest

from handrail import Decision, load_config
from handrail.driver_model.preview import look_ahead
from handrail.driver_model.stage import DriverModel
from handrail.driver_model.wheel import MAX_CHANGE, REGRESSORS, SLOW, WheelPredictor
from handrail.models.single_track import steer_per_curvature
from handrail.models.steering_law import heading_preview
from handrail.perception.stage import Perception
from handrail.signals.scene import STATIONS, Car, Road, Scene
from handrail.sim.run import simulate
from handrail.sim.scenario import Scenario
from handrail.training.wheel import fit, observe

CONFIG = load_config()


def scenes(wheel, seconds, rate=25, speed=20.0, **scene):
    for time in np.arange(round(seconds * rate) + 1) / rate:
        curvature = wheel(time) / steer_per_curvature(CONFIG.vehicle, speed)
        yield Scene(time, 1 / rate, car=Car(speed, steer=wheel(time), curvature=curvature), **scene)


def predictions(*arguments, **keywords):
    model = DriverModel(CONFIG)
    return [model.step(scene) for scene in scenes(*arguments, **keywords)]


def weave(time):
    return 0.005 * math.sin(2.0 * time)


def test_without_a_lane_it_learns_a_weave_that_its_prior_gets_wrong():
    estimates = predictions(weave, 90)
    missed = np.array([weave(one.time + 1) - weave(one.time) - one.wheel_change[-1] for one in estimates])
    held = 0.005 * math.sqrt(2) * math.sin(1.0)
    assert missed[:75].std() > 0.8 * held and missed[-250:].std() < 0.6 * held


@pytest.mark.parametrize("rate", [10, 33, 100])
def test_every_frame_rate_gives_the_same(rate):
    one, other = (predictions(weave, 20, each)[-1] for each in (rate, 25))
    assert one.wheel_change == pytest.approx(other.wheel_change, abs=0.0004) and abs(one.wheel_change).max() > 0.002
    assert one.wheel_sigma == pytest.approx(other.wheel_sigma, rel=0.1)


def test_a_turned_wheel_is_expected_to_come_back():
    last = predictions(lambda time: 0.1 + 0.001 * math.sin(9 * time), 1, speed=7.0)[-1]
    assert last.wheel_change[0] == 0 and -0.05 < last.wheel_change[-1] < -0.01


@pytest.mark.parametrize("road", [Road(), Road(True, 0.6, 0.03, curvature=np.full(len(STATIONS), 0.004))])
def test_still_hands_are_expected_to_stay_still_whatever_the_road_asks(road):
    estimates = predictions(lambda time: 0.01 * min(time, 1.0), 3, road=road)
    assert estimates[20].wheel_change.any() and not any(one.wheel_change.any() for one in estimates[52:])
    assert (np.diff(estimates[-1].wheel_sigma) > 0).all()


def test_the_spread_is_a_smaller_angle_at_a_higher_speed():
    slow, fast = (predictions(lambda time: 0.0, 0, speed=speed)[-1].wheel_sigma[-1] for speed in (10.0, 30.0))
    assert slow > 3 * fast > 0


@pytest.mark.parametrize("change", [{"applied": Decision(steer=0.01)}, {"usable": False}, {"speed": -6.0}])
def test_it_learns_nothing_in_an_intervention_on_bad_input_or_in_reverse(change):
    model, fresh = DriverModel(CONFIG), DriverModel(CONFIG)
    for scene in scenes(weave, 20, **change):
        model.step(scene)
    for index, scene in enumerate(scenes(weave, 1)):
        scene.restarted = index == 0
        after, expected = model.step(scene), fresh.step(scene)
    assert expected.wheel_change.any() and after.wheel_change == pytest.approx(expected.wheel_change)


def test_it_stays_bounded_through_anything():
    model, random, time = WheelPredictor(CONFIG), np.random.default_rng(3), 0.0
    for _ in range(300):
        speed, size = random.choice([-3.0, 0.0, 0.5, 6.0, 15.0, 60.0]), 10 ** random.uniform(-4, -0.2)
        road = Road(random.random() < 0.5, 0.0, size, curvature=size * random.normal(size=len(STATIONS)))
        unit = steer_per_curvature(CONFIG.vehicle, speed) / max(speed, SLOW) ** 2
        for dt in random.choice([0.0, 0.01, 0.04, 0.1, 0.3, 5.0], 60, p=[0.05, 0.2, 0.3, 0.4, 0.04, 0.01]):
            time, car = time + dt, Car(speed, steer=size * random.normal(), curvature=size)
            change, sigma = model.step(Scene(time, dt, car=car, road=road), True, True)
            assert abs(change).max() <= 1.001 * MAX_CHANGE * unit and 0 < sigma[-1] < 6 * unit
            assert speed > 0 or not change.any()
    assert np.linalg.eigvalsh(model.covariance).min() > 0 and abs(model.weights).max() < 10


def test_it_beats_holding_for_a_simulated_person_and_its_spread_covers_the_errors():
    road = {"segments": [{"length": 120, "radius": radius, "ramp": 50} for radius in (400, -500, 800, -350) * 3]}
    scenario = Scenario(duration=50, road=road, driver={"kind": "distracted", "hands": "human"})
    perception, model, rows = Perception(CONFIG), DriverModel(CONFIG), []

    def pilot(frame):
        estimate = model.step(perception.step(frame, Decision()))
        rows.append((frame.driver.steer, estimate.wheel_change[-1], estimate.wheel_sigma[-1]))
        return Decision()

    simulate(scenario, CONFIG, pilot)
    wheel, change, sigma = np.array(rows).T
    moved = wheel[25:] - wheel[:-25]
    missed = moved - change[:-25]
    assert missed.std() < 0.8 * moved.std() and np.mean(abs(missed) < 2 * sigma[:-25]) > 0.9


def test_the_compiled_preview_is_the_steering_laws():
    road = Road(curvature=np.random.default_rng(0).normal(0, 0.01, len(STATIONS)))
    for distance in (0.0, 0.7, 13.3, 180.0):
        expected = float(heading_preview(road, 0.0, distance)), np.interp(distance, STATIONS, road.curvature)
        assert look_ahead(road.curvature, distance) == pytest.approx(expected)


def test_the_fit_of_the_prior_foresees_a_sine_and_leaves_out_another_system():
    drive = [(scene, scene.time < 30) for scene in scenes(weave, 40)]
    samples, changes = observe(CONFIG, drive)
    weights, spread = fit([(samples, changes)])
    assert len(samples) == pytest.approx(29 * 25, abs=1)
    assert (changes - samples[:, :REGRESSORS] @ weights.T).std() < 0.25 * changes.std() and (spread >= 0).all()
