"""Emergency braking must not cost the car its lane."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from handrail import load_config
from handrail.models.centre_line import line_of
from handrail.signals.arrays import STEP, TIMES
from handrail.signals.scene import STATIONS, Car, Road, Scene
from handrail.threat.own import braking_in_bend, own_car, speeds_under
from support.frames import run


def stop_in_a_bend(speed, cornering, driver=None, **more):
    bend = {"length": 1000, "radius": speed**2 / cornering, "ramp": 1.5 * speed}
    return run(
        duration=10,
        ego={"speed": speed},
        road={"left": "solid", "segments": [{"length": 0.5 * speed}, bend]},
        driver={"kind": "distracted", "look_ahead": 1.4 * speed} | (driver or {}),
        actors=[{"station": 6.5 * speed}],
        **more,
    )


@pytest.mark.parametrize("plant", ["drift", "multibody", "four_wheel"])
@pytest.mark.parametrize(("speed", "cornering"), [(22, 4.5), (28, -4), (34, 3)])
def test_the_car_stops_in_its_lane(plant, speed, cornering):
    result = stop_in_a_bend(speed, cornering, plant=plant)
    outcome = result.outcome
    assert not (outcome.collision or outcome.left_road) and outcome.over_line < 0.3
    assert outcome.max_sideslip < 0.1 and result["speed"].min() < 2


@pytest.mark.parametrize("change", [{"sensors": {"delay": 0.1}}, {"mass_factor": 1.2, "tyre_factor": 0.8}])
def test_so_it_does_with_late_sensors_or_worn_tyres(change):
    outcome = stop_in_a_bend(28, -3, **change).outcome
    assert not (outcome.collision or outcome.left_road) and outcome.over_line < 0.3


def test_a_driver_who_steers_during_the_stop_still_moves_the_car():
    kept, moved = stop_in_a_bend(28, -3), stop_in_a_bend(28, -3, {"path": [(115, 0.0), (160, 0.7)]})
    assert kept["brake"][np.searchsorted(kept["station"], 115)] > 3
    at_the_end = [np.interp(170, result["station"], result["offset"]) for result in (kept, moved)]
    assert at_the_end[1] - at_the_end[0] == pytest.approx(0.7, abs=0.3)


@pytest.mark.parametrize("seed", range(10))
def test_a_rehearsed_stop_is_that_of_an_integrator(seed):
    draw = np.random.default_rng(seed)
    speed, brake = draw.uniform(15, 40), draw.uniform(3, 9)
    curvature = np.interp(STATIONS, draw.uniform(0, 30) + np.array([0, 40]), [0, draw.uniform(-5, 5) / speed**2])
    scene = Scene(car=Car(speed=speed), road=Road(curvature=curvature))
    own = own_car(load_config(), scene, False)

    def rates(time, state):
        station, now, slowing = state
        wanted = brake * braking_in_bend(own, now, np.interp(station, STATIONS, curvature)) / own.limit
        return max(now, 0.0), -slowing, np.clip(200 * (wanted * (time > own.delay) - slowing), -own.jerk, own.jerk)

    exact = solve_ivp(rates, (0, TIMES[-1]), [0, speed, 0], t_eval=TIMES, max_step=0.01).y[1]
    assert speeds_under(own, line_of(scene.road), STEP, brake, 0.0) == pytest.approx(np.maximum(exact, 0), abs=0.4)
