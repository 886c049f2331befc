"""Lanes from OpenDRIVE, against the closed form of a small map and against a second library on Town04."""

import cmath
import math
from pathlib import Path

import numpy as np
import pytest

from handrail import InputError
from handrail.messages.standard import Pose
from handrail.vehicle.carla.lanes import OpenDriveLanes
from support.data import data_path

pytest.importorskip("carla")
BEND = (Path(__file__).parent / "samples" / "bend.xodr").read_text()
DIRECTION, RADIUS = 0.8 + 0.6j, 250.0


def pose(station, left, heading=0.0):
    """Beside the reference line of bend.xodr."""
    turn = cmath.rect(1.0, max(station - 300.0, 0.0) / RADIUS)
    place = 10 + 20j + DIRECTION * (min(station, 300.0) + 1j * RADIUS - 1j * (RADIUS - left) * turn)
    return Pose(place.real, place.imag, cmath.phase(DIRECTION * turn) + heading)


@pytest.fixture(scope="module")
def lanes():
    return OpenDriveLanes(BEND)


@pytest.mark.parametrize("station", [100.0, 400.0])
@pytest.mark.parametrize(
    ("centre", "turned", "sides"),
    [
        (-5.25, 0, ("dashed", 6.5, "solid", 1.0)),
        (-1.75, 0, ("solid", 3.0, "dashed", 4.5)),  # the solid half of the centre line is on its side
        (1.5, 1, ("dashed", 8.0, "edge", 0.0)),
        (1.5, 0, ("edge", 0.0, "dashed", 8.0)),  # overtaking, against the lane's direction
    ],
)
def test_place_lines_room_and_curvature(lanes, station, centre, turned, sides):
    sign = -1 if turned else 1
    lane = lanes.lane(pose(station, centre + 0.4 * sign, math.pi * turned + 0.03))
    assert (lane.offset, lane.heading, lane.width) == pytest.approx((0.4, 0.03, 3.0 if centre > 0 else 3.5), abs=2e-3)
    assert (lane.left, lane.room_left, lane.right, lane.room_right) == sides
    expected = sign / (RADIUS - centre) if station > 300 else 0.0
    assert np.interp([0, 30, 60], lane.distance, lane.curvature) == pytest.approx(expected, abs=1e-5)


def test_a_bend_is_seen_at_its_distance(lanes):
    lane = lanes.lane(pose(260.0, -1.75))
    assert np.interp([34, 46], lane.distance, lane.curvature) == pytest.approx([0, 1 / 251.75], abs=1e-5)


def test_there_is_no_lane_off_the_road_across_it_or_nowhere(lanes):
    for place in (pose(100, -15), pose(100, -1.75, 1.5), pose(-20, -1.75), Pose(math.nan), Pose(1e300)):
        assert lanes.lane(place) is None


@pytest.mark.parametrize("text", ["", "<OpenDRIVE/>", BEND[:900], '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'])
def test_a_broken_map_is_refused(text):
    with pytest.raises(InputError, match="OpenDRIVE"):
        OpenDriveLanes(text)


def test_town04_agrees_with_a_second_library():
    from lxml import etree
    from pyxodr.road_objects.road import Road

    text = data_path("opendrive", "Town04.xodr").read_text()
    lanes, errors = OpenDriveLanes(text), []
    for element in etree.fromstring(text.encode()).xpath("road[@junction='-1' and @length > 250]"):
        for other in Road(element, resolution=0.5).lane_sections[0].lanes:
            line = other.traffic_flow_line if other.type == "driving" else np.zeros((0, 3))
            points = line[:, 0] + 1j * line[:, 1]
            for index in range(40, len(line) - 40, 97):
                behind, here, ahead = points[[index - 2, index, index + 2]]
                lane = lanes.lane(Pose(here.real, here.imag, cmath.phase(ahead - behind)), line[index, 2])
                bend = cmath.phase((points[index + 4] - here) / (here - points[index - 4])) / abs(ahead - behind)
                assert abs(lane.offset) < 0.03 and abs(lane.heading) < 0.01
                errors.append(abs(lane.curvature[0] - bend))
    assert len(errors) > 150 and np.percentile(errors, 95) < 2e-4  # the rest are where an arc begins
