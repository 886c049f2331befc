"""Ali et al., section VI: the three safe sets, and the timing of the three algorithms over 20 km."""

import math
from collections import Counter
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from handrail.papers.results import Context, Result
from handrail.papers.runs import scenario_of, traced_run
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import STATIONS, Car, Road, Scene
from handrail.threat.safe_set import polytopes
from handrail.threat.safe_set.problem import build_problem, possible_drivers
from handrail.threat.safe_set.scoring import ALGORITHMS, VERDICTS, TimingScore

CAR = {  # Table I, whose stiffness is for one tyre
    "mass": 1695.0,
    "yaw_inertia": 2617.0,
    "cg_to_front_axle": 1.14,
    "cg_to_rear_axle": 1.50,
    "cg_to_front_bumper": 1.83,
    "cg_to_rear_bumper": 2.69,
    "width": 1.77,
    "cornering_stiffness_front": 108_000.0,
    "cornering_stiffness_rear": 90_000.0,
}
WATCHING = {"controller.mode": "brake_only", "braking.bend_horizon": 0.0}  # on an empty road this never acts
SETTINGS = {f"vehicle.{key}": value for key, value in CAR.items()} | WATCHING
DRIVES, DRIVE_LENGTH = 10, 2000.0  # m each
STATE_SPREAD = np.array([0.3, 0.1, 0.03, 0.5])  # of the sampled states, in their units
CUTS = (((3, 2), "offset, m", "heading error, rad"), ((0, 1), "lateral speed, m/s", "yaw rate, rad/s"))


def reproduce(context: Context) -> list[Result]:
    return [_nested_sets(context), *_timing(context)]


def _nested_sets(context: Context) -> Result:
    """Near the outer edge of a bend, as in Fig. 3. The outer sets leave the mean driver out, as the paper's do."""
    config, driver = context.config(SETTINGS), DriverEstimate()
    road = Road(seen=True, offset=-0.45, heading=-0.01, curvature=np.full(len(STATIONS), 0.006))
    scene = Scene(car=Car(speed=20.0, lateral_speed=-0.15, yaw_rate=0.12), road=road)
    problem = build_problem(config, scene, driver.preview_time)
    mean, *vertices = possible_drivers(config.safe_set, scene, driver)
    nominal, under = polytopes.safe_set(problem, mean), polytopes.underestimated_set(problem, vertices)
    parts, here = [polytopes.safe_set(problem, gains) for gains in vertices], np.array(problem.state)

    states = np.random.default_rng(0).normal(here * [1, 1, 0, 0], STATE_SPREAD, (300 if context.quick else 2000, 4))
    inside = np.array(
        [
            (
                under.contains(state),
                nominal.contains(state),
                any(part.contains(state) for part in parts) or polytopes.in_convex_hull(parts, state),
            )
            for state in states
        ]
    )
    with context.figure("ali_safe_sets", columns=2) as axes:
        for panel, (plane, across, up) in zip(axes, CUTS, strict=True):
            corners = np.vstack([part.cut(here, plane) for part in parts])
            hull = corners[ConvexHull(corners).vertices] if len(corners) > 2 else corners
            panel.fill(*hull.T, color="0.2", label="over-estimated (hull of the cuts)")
            panel.fill(*nominal.cut(here, plane).T, color="0.6", label="nominal")
            panel.fill(*under.cut(here, plane).T, color="white", label="under-estimated")
            panel.plot(*here[list(plane)], "o", label="the state")
            panel.set(xlabel=across, ylabel=up)
        axes[0].legend(fontsize="small", facecolor="0.85")
    sizes, strays = inside.sum(axis=0), int((inside[:, :-1] & ~inside[:, 1:]).sum())
    return Result(
        "The under-estimated set lies in the nominal one, and that in the over-estimated",
        "nested, Figs. 4 and 5",
        f"they hold {sizes[0]}, {sizes[1]} and {sizes[2]} of {len(states)} sampled states; {strays} break the nesting",
        strays == 0 and bool(sizes[0] < sizes[1] < sizes[2]),
    )


def country_drive(seed: int, length: float) -> dict[str, Any]:
    """A winding road, and a driver with a style of their own who weaves, trembles and now and then looks away."""
    random = np.random.default_rng(seed)
    speed = random.uniform(15.0, 25.0)
    segments: list[dict[str, float]] = [{"length": 100.0}]
    while sum(segment["length"] for segment in segments) < length:
        radius = speed**2 / random.uniform(0.8, 3.5) * random.choice([-1.0, 1.0])
        segments.append({"length": random.uniform(80, 200), "radius": radius, "ramp": 2 * speed})
        segments.append({"length": random.uniform(60, 200), "ramp": 2 * speed})
    duration = length / speed
    starts = np.sort(random.uniform(5.0, duration, math.ceil(duration / 15)))
    driver = {
        "kind": "distracted",
        "look_ahead": speed * random.uniform(0.9, 1.4),
        "wander": random.uniform(0.35, 0.6),
        "wander_period": random.uniform(7, 14),
        "noise": random.uniform(0.002, 0.004),
        "lapses": [(start, start + random.uniform(0.8, 1.6)) for start in starts],
    }
    road = {"segments": segments, "lanes_left": 0}
    return {"duration": duration, "rate": 20, "seed": seed, "ego": {"speed": speed}, "road": road, "driver": driver}


def _timing(context: Context) -> list[Result]:
    config, counts = context.config(SETTINGS), {name: Counter[str]() for name in ALGORITHMS}
    kilometres, violations = 0.0, 0
    for seed in context.progress(range(2 if context.quick else DRIVES), "Ali"):
        score = TimingScore(config)
        for cycle in traced_run(scenario_of(country_drive(seed, DRIVE_LENGTH / (2 if context.quick else 1))), config)[
            1
        ]:
            score.add(cycle)
        summary = score.summary()
        kilometres, violations = kilometres + summary["kilometres"], violations + summary["violations"]
        for name in ALGORITHMS:
            counts[name].update(summary["algorithms"][name])
    with context.figure("ali_timing") as (panel,):
        for place, name in enumerate(ALGORITHMS):
            heights = [counts[name][verdict] for verdict in VERDICTS]
            panel.bar(np.arange(3) + 0.25 * (place - 1), heights, 0.25, label=f"Algorithm {name}")
        panel.set(xticks=range(3), xticklabels=VERDICTS, ylabel="decisions", title=f"{kilometres:.1f} km")
        panel.legend()
    early, correct, late = ([counts[name][verdict] for name in ALGORITHMS] for verdict in VERDICTS)
    listed = "{}, {} and {}".format
    return [
        Result(
            "Algorithm 2 is early most often, and 3 least",
            "17, 32 and 4 for Algorithms 1, 2 and 3, in about 20 km",
            f"{listed(*early)}, in {kilometres:.1f} km with {violations} violations",
            None if context.quick else early[1] > early[0] > early[2],  # a quick sample has too few to order
            "The paper's test-track data is not public: this is simulated driving, so only the order compares.",
        ),
        Result(
            "Late decisions",
            "6, 4 and 6",
            f"{listed(*late)}; correct: {listed(*correct)}",
            None,
            "Our drivers weave and look away, which no driver in the polygon does, so Algorithm 3 waits too long.",
        ),
    ]
