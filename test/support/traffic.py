"""Small made-up recordings, trips and scenes for the prediction tests."""

import numpy as np

from handrail import DriverInput, Ego, Frame, Lane, Obstacle, load_config
from handrail.behaviour.stage import Behaviour
from handrail.frame import Decision
from handrail.perception.stage import Perception
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.threat.stage import ThreatAssessment

LANE = Lane(0.0, 0.0)


def watch(paths, seconds, speed=0.0, lane=LANE, dt=0.1, **settings):
    """The last threat and estimate. Each path is a kind and a function from time to a place x + iy on the ground."""
    config = load_config(overrides=settings)
    perception, behaviour, threats = Perception(config), Behaviour(config), ThreatAssessment(config)
    estimate, scene = BehaviourEstimate(), None
    for time in np.arange(round(seconds / dt) + 1) * dt:
        obstacles = []
        for number, (kind, path) in enumerate(paths, 1):
            place, velocity = complex(path(time)) - speed * time, complex(path(time + 1e-4) - path(time)) / 1e-4
            yaw = float(np.angle(velocity))
            obstacles.append(Obstacle(number, kind, place.real, place.imag, yaw, velocity.real, velocity.imag))
        scene = perception.step(Frame(time, Ego(speed), DriverInput(), lane, obstacles), Decision())
        estimate = behaviour.step(scene)
    return threats.step(scene, DriverEstimate(), estimate), estimate


def write_uah_trip(folder, liveliness=0.2, weave=0.1, speed=25.0, seconds=130, seed=0):
    """In UAH-DriveSet's layout. The car changes to the lane on its left, crossing the line at 40 s."""
    folder.mkdir(parents=True)
    random, time = np.random.default_rng(seed), np.arange(0.0, seconds, 0.1)
    phone = np.zeros((len(time), 11))
    phone[:, 0], phone[:, 6:8] = time, random.normal(0, 0.03 * liveliness, (len(time), 2))
    fixes = time[::10]
    gps = np.zeros((len(fixes), 8))
    gps[:, 0], gps[:, 1], gps[:, 7] = fixes, 3.6 * (speed + liveliness * np.sin(fixes / 2)), 90.0
    left = weave * np.sin(time) * (np.abs(time - 40) > 4) + 3.5 / (1 + np.exp(-(time - 40.0) * 1.2))
    lane = np.column_stack([time, 3.5 * np.rint(left / 3.5) - left, 0 * time, 0 * time + 3.5, 0 * time + 2])
    tables = {"RAW_ACCELEROMETERS": phone, "RAW_GPS": gps, "PROC_LANE_DETECTION": lane}
    for name, table in (tables | {"EVENTS_LIST_LANE_CHANGES": [[39.95, -1, 0, 0, 3, 1]]}).items():
        np.savetxt(folder / f"{name}.txt", table, fmt="%.4f")
    return folder


def commonroad_xml(version="2020a", steps=40):
    """Two lanes along the y axis. Car 1 does 10 m/s, 0.25 m left of the right lane's centre; car 2 leads by 20 m."""

    def point(x, y):
        return f"<point><x>{x}</x><y>{y}</y></point>"

    def lanelet(key, left):
        sides = (("leftBound", left), ("rightBound", left + 3.5))
        bounds = "".join(f"<{side}>{point(x, -50)}{point(x, 300)}</{side}>" for side, x in sides)
        return f'<lanelet id="{key}">{bounds}</lanelet>\n'

    def car(key, x, y, speed):
        def state(tag, step):
            values = (("orientation", np.pi / 2), ("time", step), ("velocity", speed))
            exact = "".join(f"<{name}><exact>{value}</exact></{name}>" for name, value in values)
            return f"<{tag}><position>{point(x, round(y + speed * step / 10, 3))}</position>{exact}</{tag}>\n"

        tag, role = ("obstacle", "<role>dynamic</role>") if version == "2018b" else ("dynamicObstacle", "")
        shape = "<shape><rectangle><length>4.0</length><width>1.8</width></rectangle></shape>"
        later = "".join(state("state", step) for step in range(1, steps))
        body = f"{role}<type>car</type>{shape}{state('initialState', 0)}<trajectory>{later}</trajectory>"
        return f'<{tag} id="{key}">{body}</{tag}>\n'

    body = lanelet(10, -1.75) + lanelet(11, -5.25) + car(1, -0.25, 0, 10.0) + car(2, -3.5, 20, 12.0)
    root = f'<commonRoad commonRoadVersion="{version}" timeStepSize="0.1" author="Sjöberg">'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{root}\n{body}</commonRoad>\n'
