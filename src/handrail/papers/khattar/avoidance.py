"""Section 5.3: mode `stochastic` in closed loop, across the thesis's risks, distances and speeds."""

from functools import cache

import numpy as np

from handrail.behaviour.habits import CHAIN_STEP, INPUTS
from handrail.behaviour.model import load_model
from handrail.config import Config
from handrail.papers.khattar.scenarios import CAR, SCENARIOS, SETTINGS, staged
from handrail.papers.results import Context, Result
from handrail.signals.behaviour import BEHAVIOURS
from handrail.sim.run import Run, simulate, unassisted
from handrail.sim.scenario import Scenario

RISKS = (0.05, 0.10, 0.15)
MEDIUM_RISK = 0.10
RISK_DISTANCE = {"oncoming": 80.0, "cut-in": 10.0, "left turn": 35.0}  # m, where risk and speed are varied
SPEEDS = {  # ours and the other car's, m/s; the thesis gives none for the cut-in
    "oncoming": ((10.0, 10.0), (20.0, 20.0), (40.0, 40.0)),
    "cut-in": ((25.0, 22.5), (25.0, 20.0)),
    "left turn": ((10.0, 10.0), (15.0, 15.0), (20.0, 20.0)),
}
UNSOLVED = (("oncoming", 35.0), ("left turn", 25.0))
NOT_REPRODUCED = {
    ("oncoming", "speeds"): "At 10 m/s the mode stops and does not swerve; at 40 m/s each, under 1 s is left.",
    **dict.fromkeys(
        (("left turn", varied) for varied in ("risk", "distance", "speeds")),
        "At 15 m/s the turn begins 1.3 s before the meeting, and a stop takes 1.9 s.",
    ),
}
ENCOUNTERS = 100
MODELLED_TIME = 8.0  # s


def avoidance(context: Context) -> list[Result]:
    @cache
    def run(name: str, distance: float, speeds: tuple[float, float], risk: float | None) -> Run:
        scenario = staged(SCENARIOS[name][0](distance, *speeds), speeds[0], hidden=True)
        config = context.config(SETTINGS | {"stochastic.risk": risk or MEDIUM_RISK})
        return simulate(scenario, config, None if risk else unassisted)

    results = []
    for name in context.progress(list(SCENARIOS)[: 1 if context.quick else None], "Khattar, avoidance"):
        _, speed, distances = SCENARIOS[name]
        usual, near = (speed, speed), RISK_DISTANCE[name]
        series = {
            "risk": {f"{risk:.2f}": (near, usual, risk) for risk in RISKS},
            "distance": {f"{far:.0f} m": (far, usual, MEDIUM_RISK) for far in distances if (name, far) not in UNSOLVED},
            "speeds": {f"{pair[0]:g} and {pair[1]:g} m/s": (near, pair, MEDIUM_RISK) for pair in SPEEDS[name]},
        }
        with context.figure(f"khattar_{name.replace(' ', '_').replace('-', '_')}", 2, len(series)) as panels:
            for column, (varied, cases) in enumerate(list(series.items())[: 1 if context.quick else None]):
                runs = {label: run(name, *case) for label, case in cases.items()}
                for panel, signal, unit in ((column, "offset", "m"), (column + len(series), "speed", "m/s")):
                    for label, one in runs.items():
                        panels[panel].plot(one["time"], one[signal], label=label)
                    panels[panel].set(xlabel="time, s", ylabel=f"our {signal}, {unit}", title=f"{name}, by {varied}")
                panels[column].legend()
                hit = any(one.outcome.collision for one in runs.values())
                crashes = sum(run(name, *case[:2], None).outcome.collision for case in cases.values())
                results.append(
                    Result(
                        f"The {name} crash is avoided at each {varied.rstrip('s')}",
                        "avoided; a crash at risk 0.15" if (varied, name) == ("risk", "oncoming") else "avoided",
                        "; ".join(f"{label}: {_outcome(one)}" for label, one in runs.items()),
                        None if hit and (name, varied) in NOT_REPRODUCED else not hit,
                        f"Unassisted, {crashes} of {len(runs)} crash. {NOT_REPRODUCED.get((name, varied), '') * hit}",
                    )
                )
    for name, distance in UNSOLVED[: 1 if context.quick else None]:
        usual = (SCENARIOS[name][1],) * 2
        ours, alone = run(name, distance, usual, MEDIUM_RISK), run(name, distance, usual, None)
        results.append(
            Result(
                f"The impact is lessened where the thesis finds no plan: {name} at {distance:.0f} m",
                "no solution",
                f"{_outcome(ours)}; unassisted, {_outcome(alone)}",
                ours.outcome.impact_speed < alone.outcome.impact_speed,
            )
        )
    return results


def closed_loop_risk(context: Context) -> list[Result]:
    config = context.config(SETTINGS)
    risk, seeds = config.stochastic.risk, context.progress(range(2 if context.quick else ENCOUNTERS), "Khattar, risk")
    scenarios = (_modelled(config, seed) for seed in seeds)
    hits = np.array(
        [[simulate(one, config, pilot).outcome.collision for pilot in (None, unassisted)] for one in scenarios]
    )
    claim = f"In closed loop, drivers drawn from the chains are hit at most {risk:.0%} of the time"
    ours = f"{hits[:, 0].sum()} of {len(hits)}; unassisted, {hits[:, 1].sum()}"
    return [Result(claim, "not measured", ours, bool(hits[:, 0].mean() <= risk))]


def _modelled(config: Config, seed: int) -> Scenario:
    """A lead that brakes, at up to 6.4 m/s2, and goes on by its behaviour's input chain."""
    random = np.random.default_rng(seed)
    chain = load_model(config.behaviour_model).habits.chains[0, seed % len(BEHAVIOURS)]
    speed, cell, moves = random.uniform(10.0, 35.0), int(random.integers(2, 14)), []
    for at in np.arange(1.0, MODELLED_TIME, CHAIN_STEP):
        moves.append({"at": at, "acceleration": INPUTS[cell]})
        cell = int(random.choice(len(INPUTS), p=chain[cell] / chain[cell].sum()))
    gap, slower = speed * random.uniform(1.0, 1.8), random.uniform(0.0, 0.25)
    lead = {
        "station": CAR["length"] + gap,
        "offset": random.normal(0.0, 0.4),
        "speed": (1 - slower) * speed,
        "moves": moves,
    }
    return staged(lead, speed, seed=seed, plant="four_wheel", duration=MODELLED_TIME)


def _outcome(run: Run) -> str:
    outcome = run.outcome
    if outcome.collision:
        return f"impact at {3.6 * outcome.impact_speed:.0f} km/h"
    swerve = np.abs(run["offset"]).max()
    return f"clear by {outcome.least_gap:.1f} m ({swerve:.1f} m aside, {outcome.max_extra_braking:.1f} m/s2)"
