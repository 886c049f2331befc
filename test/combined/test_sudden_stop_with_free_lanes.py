"""A recorded sudden stop, given a free lane on each side: a swerve must not cost what braking would have saved."""

from dataclasses import replace

import pytest

from handrail import Assistant, Lane, load_config
from handrail.sim.run import drive, simulate
from handrail.sim.scenario import Scenario
from handrail.suite.real.scoring import reenact
from support.data import data_path

LANE = 3.5  # m


def with_free_lanes(script, settings):
    """The recording runs along the x axis, from the middle of the middle lane."""
    loop, assistant = script.start(), Assistant(load_config(overrides=settings))

    def pilot(frame):
        car = loop.truth().car
        number = max(-1, min(round(car.position.imag / LANE), 1))
        lane = Lane(
            offset=car.position.imag - number * LANE,
            heading=car.yaw,
            width=LANE,
            left="edge" if number == 1 else "dashed",
            right="edge" if number == -1 else "dashed",
            room_left=(1 - number) * LANE,
            room_right=(1 + number) * LANE,
        )
        return assistant.step(replace(frame, lane=lane))

    return drive(loop, pilot).outcome


def test_free_lanes_make_the_impact_no_faster_than_braking_alone():
    script, settings = reenact(data_path("tracks") / "sudden_stops" / "6988.csv", {})
    without_lanes = drive(script.start(), Assistant(load_config(overrides=settings)).step).outcome
    braking = with_free_lanes(script, settings | {"controller.swerve": False})
    ours = with_free_lanes(script, settings)
    assert ours.impact_speed <= min(braking.impact_speed, without_lanes.impact_speed) + 1 / 3.6


@pytest.mark.parametrize("seed", range(4))
def test_so_it_is_in_the_simulator(seed):
    """The same stop at 25 Hz, with the sensors' noise."""
    moves = [{"at": 0.0, "acceleration": -1.47}, {"at": 3.33, "acceleration": -5.66, "to_speed": 9.556}]
    lead = {"station": 42.16, "speed": 23.82, "length": 4.0, "width": 1.7, "moves": moves}
    parts = {"ego": {"speed": 28.84}, "driver": {"kind": "distracted"}, "road": {"lanes_right": 1}}
    scenario = Scenario(duration=8, seed=seed, actors=[lead], **parts)
    ours, braking = (
        simulate(scenario, load_config(overrides={"controller.swerve": swerve})).outcome for swerve in (True, False)
    )
    assert ours.impact_speed <= braking.impact_speed + 1 / 3.6 and not ours.left_road
    assert ours.impact_speed < 40 / 3.6  # unassisted, it is 56 km/h
