"""The baselines against the closed forms of their published rules."""

import pytest

from handrail import Config, DriverInput, Ego, Frame, Obstacle
from handrail.suite.peers import PEERS

CONFIG = Config()
SPEED, STEP = 20.0, 0.01


def approach(peer, aside=0.0):
    """Gap and command, toward a stopped car that is `aside` metres clear of our side."""
    rule, y = PEERS[peer](CONFIG), 0.5 * CONFIG.vehicle.width + 0.9 + aside
    for step in range(490):
        gap = 100 - SPEED * STEP * step
        car = Obstacle(1, "car", gap + CONFIG.vehicle.cg_to_front_bumper + 2, y, 0.0, 0.0, 0.0, 4.0, 1.8)
        yield gap, rule.step(Frame(step * STEP, Ego(SPEED), DriverInput(), None, (car,))).brake


@pytest.mark.parametrize(
    ("peer", "gap"),
    [("autoware", SPEED + SPEED**2 / 6 + 1), ("time_to_collision", 1.6 * SPEED), ("careful_driver", 1.25 * SPEED)],
)
def test_each_brakes_at_its_published_distance(peer, gap):
    assert next(at for at, brake in approach(peer, -1.0) if brake) == pytest.approx(gap, abs=2.5 * SPEED * STEP)


def test_only_autoware_narrows_the_footprint():
    assert not any(brake for _, brake in approach("autoware", -0.15))
    assert any(brake for _, brake in approach("time_to_collision", -0.15))


@pytest.mark.parametrize("peer", PEERS)
def test_none_brakes_for_a_car_beside_the_path(peer):
    assert not any(brake for _, brake in approach(peer, 0.3))


def test_the_careful_driver_builds_up_to_the_published_deceleration():
    brakes = [brake for _, brake in approach("careful_driver", -1.0) if brake]
    assert (brakes[11] - brakes[1]) / (10 * STEP) == pytest.approx(12.65)
    assert max(brakes) == pytest.approx(0.774 * 9.81, abs=0.01)
