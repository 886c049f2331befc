"""With the low limits of a first test, no mode chooses a swerve that the gate will not let it fly."""

from functools import cache

import pytest

from handrail.suite.grid import built_in_grids, load_cases
from handrail.suite.scoring import score_case

LOW = [
    {"gate.max_overlay_rate": 0.02},
    {"gate.max_overlay": 0.008},
    {"gate.evasion_jerk": 8.0},
    {"gate.evasion_acceleration": 3.0},
    {"gate.evasion_time": 0.5},
]


@cache
def late_obstacle():
    cases = load_cases(built_in_grids()["hazards"])
    return next(case for case in cases if case.id == "late_obstacle/speed=90/seen=1.5/free=true")


@cache
def braked_impact():
    return score_case(late_obstacle(), "brake_only", {})["impact_speed"]


@pytest.mark.parametrize("mode", ["combined", "blended", "stochastic"])
@pytest.mark.parametrize("limits", LOW, ids=lambda limits: next(iter(limits)))
def test_it_brakes_where_the_gate_would_not_fly_the_swerve(mode, limits):
    assert score_case(late_obstacle(), mode, limits)["impact_speed"] < braked_impact() + 1.0


def test_it_still_swerves_within_limits_that_are_low_but_enough():
    assert not score_case(late_obstacle(), "combined", {"gate.max_overlay_rate": 0.12})["collision"]
