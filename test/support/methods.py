"""Threats from steady, noise-free driving, for testing one part of a controller."""

from dataclasses import replace

from handrail import Decision, DriverInput, Ego, Frame, Lane, Obstacle, load_config
from handrail.perception.stage import Perception
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.threat.stage import ThreatAssessment

DEFAULTS = load_config()
FRAMES, PERIOD = 8, 0.04  # enough to confirm a track


def lane(offset=0.0, heading=0.0, **fields):
    return Lane(offset, heading, **({"left": "dashed", "right": "edge", "room_left": 3.5} | fields))


def car(x, y=0.0, vx=0.0, id=1, **fields):
    return Obstacle(id=id, x=x, y=y, vx=vx, **({"kind": "car"} | fields))


def threat_of(*obstacles, speed=20.0, road=None, config=DEFAULTS, driver=None, estimate=None):
    """The threat at the moment when the objects are where they are said to be. `road=False` is no lane."""
    perception, road = Perception(config), lane() if road is None else road or None
    for frame in range(FRAMES):
        ago = (FRAMES - 1 - frame) * PERIOD
        seen = [replace(one, x=one.x - (one.vx - speed) * ago, y=one.y - one.vy * ago) for one in obstacles]
        was = road and replace(road, offset=road.offset - speed * road.heading * ago)
        scene = perception.step(Frame(frame * PERIOD, Ego(speed), driver or DriverInput(), was, seen), Decision())
    return ThreatAssessment(config).step(scene, estimate or DriverEstimate(), BehaviourEstimate())
