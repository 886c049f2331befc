import math

import numpy as np
import pytest
from shapely import Point, Polygon

from handrail import Config, Decision
from handrail.report import samples
from handrail.report.picture import picture
from handrail.signals.cycle import Cycle
from handrail.signals.request import Request
from handrail.signals.scene import STATIONS, Car, Road, Scene
from handrail.signals.threat import Threat
from handrail.threat.safe_set import SafeSetTest


def test_the_lines_of_a_bend_are_circles_round_its_centre():
    road = Road(seen=True, offset=0.5, room_left=3.0, curvature=np.full(len(STATIONS), 1 / 200))
    corridor = np.array([[0.0, -1.0, np.inf], [50.0, -1.0, 1.0]])
    seen = picture(Threat(Scene(road=road)), Request(corridor=corridor))
    assert [offset for offset, _ in seen.lines] == [1.75, -1.75, 4.75]
    for offset, _ in seen.lines:
        assert np.hypot(*(seen.line(offset) - (0, 199.5)).T) == pytest.approx(200 - offset, abs=0.01)
    assert np.hypot(*(seen.corridor - (0, 199.5)).T)[:3] == pytest.approx([201, 201, 199], abs=0.01)


def test_the_drawn_cut_holds_the_states_that_the_safe_set_test_accepts():
    def scene(offset, heading):
        return Scene(car=Car(speed=25.0, yaw_rate=0.02), road=Road(True, offset, math.radians(heading)))

    threat = Threat(scene(0, 0))
    view = samples.view(0.0, Cycle(None, None, None, threat, Request(), Decision()), Config(), with_cut=True)
    cut, verdicts = Polygon(np.reshape(view["cut"], (-1, 2)) / (100, 500)), []
    for offset, heading in np.random.default_rng(0).uniform(-1, 1, (200, 2)):
        if cut.exterior.distance(Point(offset, heading)) > 0.06:
            verdicts.append(SafeSetTest(Config()).step(scene(offset, 5 * heading), threat.driver))
            assert cut.contains(Point(offset, heading)) == verdicts[-1]
    assert 20 < sum(verdicts) < len(verdicts) - 20
