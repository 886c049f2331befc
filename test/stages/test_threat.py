import math

import numpy as np
import pytest

from handrail import Assistant, DriverInput, Ego, Frame, Lane, Obstacle
from handrail.assistant import traced_step
from handrail.threat.measures import needed_deceleration
from support.frames import approach, cruising, times


def threat_after(frames):
    assistant = Assistant()
    return [traced_step(assistant, frame) for frame in frames][-1].threat


def test_the_measures_for_a_stopped_car_match_their_closed_forms():
    measures = threat_after(map(approach, times(0.52))).measures
    gap = 20 * (3.0 - 0.48) - 0.004
    assert measures.time_to_collision == pytest.approx(gap / 20, abs=1e-3)
    assert measures.brake_threat == pytest.approx(20**2 / (2 * (gap - 20 * (0.12 + 9 / 60))) / 9, rel=1e-3)
    assert measures.steer_threat == pytest.approx(2 * 1.705 / (gap / 20 - 0.173) ** 2 / 9.81, rel=1e-2)


def test_time_to_line_crossing_of_a_steady_drift():
    measures = threat_after(cruising(time, lane=Lane(-0.4 * time, -0.02)) for time in times(0.52)).measures
    assert (measures.time_to_line_crossing, measures.line_side) == (pytest.approx(0.945 / 0.4 - 0.48, abs=0.01), -1)


@pytest.mark.parametrize("seed", range(20))
def test_the_needed_deceleration_just_closes_the_gap_in_a_simulation(seed):
    random = np.random.default_rng(seed)
    gap, speed, lead, braking = random.uniform([25, 15, 0, 0], [60, 35, 14, 6]) * [1, 1, 1, seed % 2]
    needed, time = needed_deceleration(gap, speed, lead, braking, 0.3), np.arange(0, 60, 1e-3)
    closing = np.maximum(speed - needed * np.maximum(time - 0.3, 0), 0) - np.maximum(lead - braking * time, 0)
    assert gap - (closing.cumsum() * 1e-3).max() == pytest.approx(0, abs=0.03)


def test_among_two_hundred_objects_the_one_that_matters_is_kept():
    def frame(time):
        crowd = [Obstacle(100 + n, "car", 7.0 * (n // 8) - 60, 3.5 * (n % 8 + 1), vx=20.0) for n in range(199)]
        crossing = Obstacle(5, "car", 20 * (3 - time), -15 * (3 - time), math.pi / 2, 0.0, 15.0)
        return cruising(time, obstacles=[*crowd, crossing])

    threat = threat_after(map(frame, times(0.4)))
    assert threat.scene.tracks.id[threat.measures.row] == 5 and len(threat.forecast.row) < 60


@pytest.mark.parametrize(("heading", "turns"), [(0.05, True), (-0.05, False)])
def test_a_slow_car_turns_off_only_once_it_points_that_way(heading, turns):
    frame = Frame(0.0, Ego(6.0, yaw_rate=0.24), DriverInput(steer=0.1), Lane(0.0, heading))
    assert (threat_after([frame]).courses.yaw[0, -1] > 0.5) == turns
