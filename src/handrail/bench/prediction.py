"""What prediction costs in a cycle: the behaviour stage and the reachable sets, for every object."""

import time
from typing import Any

import numpy as np

from handrail.behaviour.stage import Behaviour
from handrail.bench.timing import spread
from handrail.config import Config
from handrail.frame import Decision, DriverInput, Ego, Frame, Lane, Obstacle
from handrail.perception.stage import Perception
from handrail.reachability.stage import ReachableSets
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.threat.stage import ThreatAssessment

COUNTS = (0, 1, 20, 200)
CYCLE = 0.04  # s
BUDGET = 4.0  # ms for 20 objects: a tenth of the cycle
THESIS = "33 to 41 ms for one"
SPEED = 25.0  # m/s
WARM_UP = 25  # cycles
# Kind, offset, and velocity along and across: traffic both ways, a lane change, a parked car, a walker, a crossing car.
ROLES = (
    ("car", 0.0, 24.0, 0.0),
    ("truck", 3.5, -20.0, 0.0),
    ("car", -3.5, 27.0, 0.8),
    ("car", -7.0, 0.0, 0.0),
    ("pedestrian", -9.0, 0.0, 1.4),
    ("car", -30.0, 0.0, 9.0),
)


def measure(quick: bool) -> dict[str, Any]:
    """Every object gets its sets here; in the product only those within the car's reach do."""
    result = {str(count): _times(count, 100 if quick else 1500) for count in COUNTS}
    return {"objects": result, "budget_ms": BUDGET, "within_budget": result["20"]["both"]["p99"] < BUDGET}


def describe(result: dict[str, Any]) -> str:
    lines = ["Prediction in one cycle, ms (mean for behaviour, which works at 10 Hz; else median and p99)"]
    lines += [
        f"  {count:>3} objects: behaviour {one['behaviour_mean']:.3f}, sets {one['sets']['median']:.3f}, "
        f"both {one['both']['median']:.3f} and {one['both']['p99']:.3f}"
        for count, one in result["objects"].items()
    ]
    return "\n".join([*lines, f"  The budget for 20 is {result['budget_ms']:g} ms; the thesis needs {THESIS}."])


def _times(count: int, cycles: int) -> dict[str, Any]:
    config, times = Config(), []
    threat = ThreatAssessment(config)
    perception, behaviour, sets = Perception(config), Behaviour(config), ReachableSets(config)
    for cycle in range(WARM_UP + cycles):
        scene = perception.step(_frame(cycle * CYCLE, count), Decision())
        course = threat.step(scene, DriverEstimate(), BehaviourEstimate()).courses
        start = time.thread_time()
        estimate = behaviour.step(scene)
        middle = time.thread_time()
        sets.step(scene, estimate, np.arange(len(scene.tracks)), course)
        times.append((middle - start, time.thread_time() - middle))
    table = np.array(times[WARM_UP:])
    return {
        "behaviour_mean": 1e3 * float(table[:, 0].mean()),
        "behaviour": spread(table[:, 0]),
        "sets": spread(table[:, 1]),
        "both": spread(table.sum(axis=1)),
    }


def _frame(now: float, count: int) -> Frame:
    """The traffic starts over every 8 s, to stay in range."""
    obstacles, since = [], now % 8.0
    for number in range(count):
        kind, offset, along, across = ROLES[number % len(ROLES)]
        x, y = 20.0 + 150.0 * number / count + (along - SPEED) * since, offset + across * since
        obstacles.append(Obstacle(number, kind, x, y, float(np.arctan2(across, along)), along, across))
    return Frame(now, Ego(SPEED), DriverInput(), Lane(0.0, 0.0), obstacles)
