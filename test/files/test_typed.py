import math

import pytest

from handrail import InputError, load_config
from handrail.sim.scenario import load_scenario


def test_a_scenario_may_use_other_units_and_letter_case(tmp_path):
    path = tmp_path / "s.yaml"
    path.write_text(
        "Duration: 1 min\nEGO: {Speed: 72 km/h, heading: 2°}\ndriver:\n  Kind: Too Fast\n  wander: 30,5 cm\n"
    )
    scenario = load_scenario(path)
    assert (scenario.duration, scenario.driver.kind) == (60, "too_fast")
    assert (scenario.ego.speed, scenario.ego.heading) == pytest.approx((20, math.radians(2)))
    assert scenario.driver.wander == pytest.approx(0.305)


def test_a_configuration_may_too():
    config = load_config(overrides={"vehicle.mass": "1.5 t", "road.friction": "40 %", "Controller.Mode": "Brake-Only"})
    assert (config.vehicle.mass, config.road.friction, config.controller.mode) == (1500, 0.4, "brake_only")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("road: {friction: 1}\nvehicle:\n  mass: 80 km/h\n", "line 2: vehicle: mass is in kg, which '80 km/h' is not"),
        ("vehicle:\n  mass: 1,500 kg\n", "1,500 is ambiguous"),
        ("vehicle:\n  width: 2\n  mas: 1500\n", "line 3: unknown key 'vehicle.mas'"),
        ("\n\nroad.friction: 7\n", "line 3: road.friction"),
        ("version: 2\nnovelty: 1\n", "version is 2, which needs a newer Handrail"),
    ],
)
def test_a_wrong_value_is_located(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_config(tmp_path / "c.yaml")


def test_a_section_whose_lines_are_commented_out_has_its_defaults(tmp_path):
    (tmp_path / "car.yaml").write_text("controller:\n  # mode: minimal\nroad:\n  friction: 0.8\n")
    assert load_config(tmp_path / "car.yaml") == load_config(overrides={"road.friction": 0.8})
