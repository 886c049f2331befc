"""Labelled trips from the simulator, for a model that owes nothing to a data set. The three styles are assumed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from handrail.config import Config
from handrail.frame import Decision, Frame
from handrail.models.single_track import steer_per_curvature
from handrail.signals.behaviour import BEHAVIOURS
from handrail.sim.scenario import Scenario
from handrail.sim.simulator import Simulator
from handrail.training.frames import trip_from
from handrail.training.trip import Trip

NOTICE = "Trained on Handrail's simulator. Its three driving styles are assumed, not measured."
DRIVERS = 4
DURATION = 200.0  # s of each trip
LANE_WIDTH = 3.5  # m


@dataclass(frozen=True)
class Style:
    """Each figure varies by a fifth from one driver to the next."""

    speed: float  # m/s
    wander: float  # m
    tremor: float  # m/s2 sideways
    lane_change: float  # s that one takes
    between_changes: float  # s
    braking: float  # m/s2
    between_braking: float  # s


STYLES = {
    "normal": Style(24.0, 0.12, 0.10, 6.0, 45.0, 0.7, 25.0),
    "aggressive": Style(29.0, 0.18, 0.20, 4.0, 25.0, 1.8, 12.0),
    "drowsy": Style(23.0, 0.45, 0.15, 7.0, 60.0, 0.6, 30.0),
}


def simulated_trip(config: Config, driver: int, behaviour: int) -> Trip:
    """The same arguments give the same trip."""
    random, style = np.random.default_rng([driver, behaviour]), STYLES[BEHAVIOURS[behaviour]]

    def about(value: float) -> float:
        return value * random.uniform(0.8, 1.2)

    speed, path = about(style.speed), [(0.0, 0.0)]
    while path[-1][0] < speed * DURATION:
        station, offset = path[-1]
        start = station + speed * about(style.between_changes)
        path += [(start, offset), (start + speed * about(style.lane_change), LANE_WIDTH - offset)]
    tremor = about(style.tremor) * steer_per_curvature(config.vehicle, speed) / speed**2
    person = {"path": path, "wander": about(style.wander), "wander_period": about(9.0), "noise": tremor}
    scenario = Scenario.model_validate(
        {
            "duration": DURATION,
            "rate": 10,
            "seed": int(random.integers(2**31)),
            "plant": "four_wheel",
            "road": {"lane_width": LANE_WIDTH},
            "ego": {"speed": speed},
            "driver": person,
        }
    )
    return trip_from(_frames(Simulator(scenario, config), style, random), config, f"S{driver + 1}", behaviour)


def _frames(simulator: Simulator, style: Style, random: np.random.Generator) -> Iterator[Frame]:
    """The driver holds a speed, so the changes of pace come from braking now and then."""
    start = braking = 0.0
    while not simulator.done:
        frame = simulator.frame()
        yield frame
        if frame.time > start + 2.0:
            start, braking = (
                frame.time + random.exponential(style.between_braking),
                style.braking * random.uniform(0.5, 1.5),
            )
        simulator.advance(Decision(brake=braking * (frame.time >= start)))
