"""Table 5.3: how often the Short Term Prediction Threat is positive without a crash, and zero before one."""

import math

import numpy as np

from handrail.config import Config
from handrail.papers.khattar.scenarios import LANE, RUN_IN, SCENARIOS, SETTINGS, Actor, staged
from handrail.papers.results import Context, Result
from handrail.papers.runs import traced_run

PUBLISHED = {"oncoming": (7, 3), "cut-in": (9, 5), "left turn": (15, 11)}  # false positives and negatives, %
RUNS = 20  # of each kind, as in the thesis
NOTICE = 1.0  # s before a crash in which the threat must be positive: the thesis's horizon
WANDER = 0.45  # m by which a car that keeps its lane strays from the middle, at most


def threat_rates(context: Context) -> list[Result]:
    config, results = context.config(SETTINGS), []
    for name in context.progress(SCENARIOS, "Khattar, threat"):
        runs = [_watch(config, name, seed) for seed in range(2 if context.quick else 2 * RUNS)]
        before, without = (
            np.concatenate([np.zeros(0), *(one for crash, one in runs if crash == kind)]) for kind in (1, 0)
        )
        rates = 100 * np.mean(without > 0), 100 * np.mean(before == 0)
        results.append(
            Result(
                f"False positives and negatives of the predicted threat, {name}",
                "{} % and {} %".format(*PUBLISHED[name]),
                f"{rates[0]:.1f} % of {len(without)} frames and {rates[1]:.1f} % of {len(before)}",
                None,
                "The other car is scripted here, and a recorded driver in the thesis.",
            )
        )
    return results


def _watch(config: Config, name: str, seed: int) -> tuple[bool, np.ndarray]:
    """Whether the run ends in a crash, and the threat in the frames that count. Odd seeds are harmless."""
    random = np.random.default_rng(seed)
    layout, speed, distances = SCENARIOS[name]
    ours, theirs = speed * random.uniform(0.7, 1.1) * np.array([1.0, random.uniform(0.85, 1.0)])
    actor = layout(random.uniform(distances[0], distances[-1]), ours, theirs)
    if seed % 2:
        actor["moves"] = _harmless(actor, random)
    run, cycles = traced_run(staged(actor, ours, seed=seed, rate=10, plant="four_wheel"), config, shadow=True)
    threat = np.array([cycle.threat.occupancy.predicted_threat.max(initial=0.0) for cycle in cycles])
    if run.outcome.collision:
        return True, threat[run["time"] > run["time"][-1] - NOTICE]
    # Only while the other car is ahead or beside, and within reach.
    near = [len(cycle.threat.forecast.row) > 0 and cycle.threat.scene.tracks.x[0] > -5 for cycle in cycles]
    return False, threat[near]


def _harmless(actor: Actor, random: np.random.Generator) -> list[Actor]:
    """It wanders in its lane; at the junction it goes straight on or turns right."""
    if "heading" in actor:
        return [actor["moves"][0] | {"turn": -0.5 * math.pi * random.integers(2)}]
    return [
        {"at": at, "to_offset": LANE + random.uniform(-WANDER, WANDER), "lateral_speed": random.uniform(0.1, 0.35)}
        for at in np.arange(0.0, 4 * RUN_IN, 2.0)
    ]
