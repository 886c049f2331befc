import math

import numpy as np
import pytest

from handrail import Decision, load_config
from handrail.driver_model.stage import DriverModel
from handrail.perception.stage import Perception
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Car, Road, Scene
from handrail.sim.run import simulate
from handrail.sim.scenario import Scenario
from support.frames import DT

CONFIG = load_config()
CALM = {"offset_gain": -0.006, "heading_gain": -0.17, "preview_time": 1.0}
KEEN = {"offset_gain": -0.018, "heading_gain": -0.36, "preview_time": 0.45}
WINDING = [{"length": 90, "radius": radius, "ramp": 30} for radius in (250, -400, 600, -220, 330, -800) * 4]


def watch(model, duration, road=None, gusts=0.0, **driver):
    """`gusts` push the car about unannounced, as a road-wheel angle in rad."""
    scenario = Scenario(duration=duration, plant="four_wheel", road=road or {}, driver={"kind": "distracted"} | driver)
    perception, estimates = Perception(CONFIG), []

    def pilot(frame):
        estimates.append(model.step(perception.step(frame, Decision())))
        return Decision(steer=gusts * (math.sin(1.3 * frame.time) + math.sin(0.45 * frame.time)))

    simulate(scenario, CONFIG, pilot)
    return estimates


def gains(estimate):
    return {name: getattr(estimate, name) for name in CALM}


def test_it_recovers_a_driver_and_follows_a_change_of_style():
    """Without gusts, offset and heading only follow the bend, and no fit can tell their gains apart."""
    model = DriverModel(CONFIG)
    calm = watch(model, 60, {"segments": WINDING}, 0.003, **CALM)[-1]
    assert gains(calm) == pytest.approx(CALM, rel=0.15)
    assert (np.diag(calm.covariance) < 0.5 * np.diag(DriverEstimate().covariance)).all()
    assert gains(watch(model, 100, {"segments": WINDING}, 0.003, **KEEN)[-1]) == pytest.approx(KEEN, rel=0.15)


def straight_road(seconds):
    """Sensor noise and an unsteady hand, and nothing to learn from."""
    model, random, curvature = DriverModel(CONFIG), np.random.default_rng(1), Road().curvature
    for index, (offset, heading, hand) in enumerate(random.standard_normal((round(seconds / DT), 3)).tolist()):
        road = Road(True, 0.2 + 0.02 * offset, 0.002 * heading, curvature=curvature)
        steer = 0.0003 * hand - 0.01 * 0.02 * offset - 0.25 * road.heading
        estimate = model.step(Scene(index * DT, DT, car=Car(speed=25.0, steer=steer), road=road))
    return model, estimate


@pytest.mark.parametrize("seconds", [600, pytest.param(36_000, marks=pytest.mark.slow)])
def test_it_is_sound_after_a_long_straight_and_still_learns(seconds):
    model, estimate = straight_road(seconds)
    assert np.linalg.eigvalsh(estimate.covariance).min() > 0
    assert np.linalg.eigvalsh(DriverEstimate().covariance - estimate.covariance).min() > -1e-12
    assert -0.02 < estimate.offset_gain < -0.003 and estimate.heading_gain == pytest.approx(-0.25, rel=0.2)
    assert gains(watch(model, 100, {"segments": WINDING}, 0.003, **CALM)[-1]) == pytest.approx(CALM, rel=0.2)


@pytest.mark.parametrize(
    "change",
    [
        {"car": Car(speed=-6.0)},
        {"car": Car(speed=25.0, turn_signal="left")},
        {"applied": Decision(steer=0.01)},
        {"usable": False},
    ],
)
def test_it_learns_nothing_in_reverse_a_lane_change_or_an_intervention(change):
    model = DriverModel(CONFIG)
    for index in range(100):
        scene = Scene(index * DT, DT, **{"car": Car(speed=25.0), "road": Road(True, 0.5, 0.02)} | change)
        scene.car.steer = 0.1 * math.sin(index)
        estimate = model.step(scene)
    assert gains(estimate) == gains(DriverEstimate())


def test_it_notices_a_driver_who_has_stopped_steering_before_the_line_is_reached():
    estimates = watch(DriverModel(CONFIG), 5, drift={"at": 1.0, "speed": 0.4, "until": 4.0})
    silent = [estimate.time for estimate in estimates if not estimate.steering]
    assert 1.4 < silent[0] < 3.0 and silent[-1] < 4.1  # the line is reached at 3.7 s


def test_a_still_wheel_on_a_straight_road_is_no_sign():
    assert all(estimate.steering for estimate in watch(DriverModel(CONFIG), 10))
