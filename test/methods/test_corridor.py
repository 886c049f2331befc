"""The corridor, and the shadows that objects cast on it."""

import math

import numpy as np
import pytest

from handrail.controller.corridor import LEFT, OPEN, RIGHT, CorridorBuilder
from handrail.controller.hazards import END_MARGIN, find_hazards
from handrail.signals.arrays import TIMES
from support.methods import DEFAULTS, car, lane, threat_of

BOTH_FREE = {"right": "dashed", "room_right": 3.5}


def corridor_of(*obstacles, **situation):
    return CorridorBuilder(DEFAULTS).step(threat_of(*obstacles, **situation))


def test_an_edge_and_a_solid_line_bound_it_and_a_dashed_line_does_not():
    corridor = corridor_of()
    assert (corridor.left == OPEN).all()
    np.testing.assert_allclose(corridor.right, -1.65)
    assert corridor.cause(RIGHT, 5).name == "the road edge on the right"
    np.testing.assert_allclose(corridor_of(road=lane(left="solid")).left, 1.65)


@pytest.mark.parametrize("marking", ["dashed", "solid"])
def test_it_leads_round_a_stopped_car_within_the_room(marking):
    corridor = corridor_of(car(50), road=lane(left=marking))
    assert (corridor.swerve, corridor.blocked) == (LEFT, False)
    assert corridor.right[25] == pytest.approx(0.9 + 0.3, abs=0.01)
    assert corridor.right[10] == pytest.approx(-1.65)
    np.testing.assert_allclose(corridor.left, 1.75 + 3.5 - 0.1)
    assert corridor.cause(RIGHT, 25).name == "car 1"


@pytest.mark.parametrize(
    ("obstacles", "situation"),
    [
        ([car(50)], {"road": lane(room_left=0.5)}),
        ([car(50)], {"road": lane(left="edge")}),
        ([car(50)], {"road": False}),
        ([car(12)], {"speed": 5.0}),
        ([car(14)], {}),
        ([car(50), car(100, 3.5, -20, id=2, yaw=math.pi)], {}),
        ([car(50), car(0, 3.5, 20, id=2)], {}),
        ([car(40, -2.5, kind="pedestrian", vy=1.3, length=0.5, width=0.6)], {}),
    ],
    ids=["no room", "edge", "no lane", "slow", "too near", "oncoming", "alongside", "crossing"],
)
def test_it_is_blocked_where_there_is_no_way_round(obstacles, situation):
    corridor = corridor_of(*obstacles, **situation)
    assert (corridor.swerve, corridor.blocked) == (0, True)


@pytest.mark.parametrize(("y", "side"), [(-0.3, LEFT), (0.3, RIGHT)])
def test_the_nearer_side_is_chosen(y, side):
    assert corridor_of(car(50, y), road=lane(**BOTH_FREE)).swerve == side


def test_the_side_does_not_flicker_but_gives_way_when_it_closes():
    builder, rng, road = CorridorBuilder(DEFAULTS), np.random.default_rng(0), lane(**BOTH_FREE)
    (side,) = {builder.step(threat_of(car(x, rng.normal(0, 0.2)), road=road)).swerve for x in range(75, 40, -1)}
    assert builder.step(threat_of(car(40), car(40, 3.5 * side, id=2), road=road)).swerve == -side


def test_a_follower_is_ignored_and_an_overtaking_car_closes_its_side():
    assert not corridor_of(car(-15, 0, 25)).sides
    corridor = corridor_of(car(-10, 3.5, 25))
    assert corridor.left[:20].max() == pytest.approx(3.5 - 0.9 - 0.3, abs=0.01)
    assert not corridor.cause(LEFT, 0).is_line


def test_bounds_make_room_for_a_car_that_is_outside_and_close_in_again():
    threat = threat_of(road=lane(offset=-1.1))
    right, _ = CorridorBuilder(DEFAULTS).step(threat).bounds(TIMES, DEFAULTS.vehicle, threat.scene)
    assert right[0] < -1.9
    assert (np.diff(right) >= 0).all()
    assert right[-1] == pytest.approx(-1.65)


@pytest.mark.parametrize(("prediction", "braking"), [("first_order", 0.0), ("second_order", 3.0)])
def test_a_shadow_begins_at_the_closed_form_time_to_collision(prediction, braking):
    """Anderson (2.35) and (2.36), for a lead that is 10 m/s slower and brakes."""
    threat = threat_of(car(35, vx=10, acceleration=-3.0))
    tracks = threat.scene.tracks
    tracks.speed_along[:], tracks.acceleration_along[:] = 10.0, -3.0
    gap = 35 - 2.25 - DEFAULTS.vehicle.cg_to_front_bumper - END_MARGIN
    expected = (math.sqrt(100 + 2 * braking * gap) - 10) / braking if braking else gap / 10
    (hazard,) = find_hazards(threat, DEFAULTS.vehicle, 20 * TIMES, prediction)
    assert hazard.entry == pytest.approx(expected, abs=0.01)


def test_a_shadow_is_shallower_for_an_oncoming_car_and_deeper_for_one_going_our_way():
    hazards = [
        find_hazards(threat_of(car(25, 3.5, vx)), DEFAULTS.vehicle, 20 * TIMES, "forecast") for vx in (-20, 0, 10)
    ]
    oncoming, standing, leading = (found.last - found.first for (found,) in hazards)
    assert oncoming < standing < leading
