"""Sjöberg et al.: speed shed before a stationary car at each level of driver model, and notice of slip in a bend."""

from typing import get_args

import numpy as np

from handrail.config.methods import Level
from handrail.controller.brake_only.bend import slip_limits
from handrail.papers.results import Context, Result
from handrail.papers.runs import scenario_of
from handrail.sim.run import simulate, unassisted

LEVELS = get_args(Level)
SPEEDS = (10, 20, 30, 40, 50, 60, 80, 100)  # km/h
SAME_SPEED = 1.5  # km/h, which is what one frame of full braking sheds
BENDS = ((60.0, 25.0), (120.0, 35.5), (200.0, 42.0))  # radius in m and speed in m/s: 1.06, 1.07 and 0.9 g
MODE = {"controller.mode": "brake_only"}


def reproduce(context: Context) -> list[Result]:
    return [*_speed_shed(context), _no_false_braking(context), *_bends(context)]


def _speed_shed(context: Context) -> list[Result]:
    speeds = np.array(SPEEDS[3::3] if context.quick else SPEEDS)
    shed = np.array(
        [[_shed(context, level, speed) for speed in speeds] for level in context.progress(LEVELS, "Sjöberg")]
    )
    with context.figure("sjoberg_speed_shed") as (panel,):
        for level, row in zip(LEVELS, shed, strict=True):
            panel.plot(speeds, row, "o-", label=level)
        panel.set(xlabel="initial speed, km/h", ylabel="speed shed, km/h", title="Before a stationary car")
        panel.legend()
    means, published = shed.mean(axis=1), shed[:-1]
    avoided = [f"{level} {max(speeds[row == speeds], default=0)}" for level, row in zip(LEVELS, shed, strict=True)]
    return [
        Result(
            "Each refinement of the driver model sheds more speed",
            "more at each, Figs. 2 and 3",
            f"mean km/h from {speeds[0]} to {speeds[-1]} km/h: "
            + ", ".join(f"{level} {mean:.1f}" for level, mean in zip(LEVELS, means, strict=True)),
            bool((np.diff(published, axis=0) >= -SAME_SPEED).all() and (np.diff(means[:-1]) > 0).all()),
            "Level intent is ours: steering is a way out only for a driver who is steering or signalling.",
        ),
        Result(
            "The highest speed from which the crash is avoided",
            "25 km/h with no driver model",
            "km/h: " + ", ".join(avoided),
            None,
            "Level physical plans with brakes that act at once; the simulated ones have a delay and a ramp.",
        ),
    ]


def _shed(context: Context, level: str, kmh: float) -> float:
    """With a free lane beside, and a driver who does nothing."""
    speed = kmh / 3.6
    approach = {"duration": 6, "ego": {"speed": speed}, "driver": {"kind": "distracted"}}
    scenario = scenario_of(approach | {"actors": [{"station": 3 * speed + 5}]})
    outcome = simulate(scenario, context.config(MODE | {"braking.level": level})).outcome
    return max(kmh - 3.6 * outcome.impact_speed, 0.0)


def _no_false_braking(context: Context) -> Result:
    cases = []
    for speed in (14.0,) if context.quick else (8.0, 14.0, 22.0, 30.0):
        start = {"duration": 7, "ego": {"speed": speed}, "actors": [{"station": 4 * speed + 5}]}
        firm_stop = {"at": 4 - 0.5 - speed / 12, "deceleration": 6.0}
        late_pass = {"path": [(speed, 0.0), (4 * speed, 3.5)], "signal": {"side": "left", "at": 0.5, "duration": 3}}
        for driver in (
            {"kind": "attentive"},
            {"kind": "distracted", "brake": firm_stop},
            {"kind": "distracted"} | late_pass,
        ):
            cases.append(scenario_of(start | {"driver": driver}))
    config = context.config(MODE | {"braking.level": "distraction"})
    outcomes = [simulate(case, config).outcome for case in cases]
    felt, crashes = sum(outcome.felt for outcome in outcomes), sum(outcome.collision for outcome in outcomes)
    return Result(
        "The refinements add no false braking",
        "none in 200 h of real traffic",
        f"{felt} in {len(cases)} approaches in which the driver stops or steers round in time",
        felt == crashes == 0,
        "That data is not public, and these few simulated cases are far weaker evidence.",
    )


def _bends(context: Context) -> list[Result]:
    notices, alone_over, helped_over, hardest = [], [], [], 0.0
    bends = BENDS[:1] if context.quick else BENDS
    with context.figure("sjoberg_bend", columns=len(bends)) as axes:
        for panel, (radius, speed) in zip(axes, bends, strict=True):
            road = {
                "segments": [{"length": 4 * speed}, {"length": 500, "radius": radius, "ramp": speed}],
                "lanes_left": 0,
            }
            scenario = scenario_of(
                {"duration": 9, "ego": {"speed": speed}, "road": road, "driver": {"kind": "too_fast"}}
            )
            config = context.config(MODE)
            warned = simulate(scenario, context.config(MODE | {"braking.bend_deceleration": 0.0}))
            helped = simulate(scenario, config)
            slips = [
                np.abs(run["lateral_speed"] - config.vehicle.cg_to_rear_axle * run["yaw_rate"]) / run["speed"]
                for run in (warned, helped)
            ]
            limit = slip_limits(config)[1]
            warning = next((decision.time for decision in warned.decisions if decision.warning), np.inf)
            notices.append(float(warned["time"][np.argmax(slips[0] > limit)] - warning))
            alone_over.append(simulate(scenario, config, unassisted).outcome.over_edge)
            helped_over.append(helped.outcome.over_edge)
            hardest = max(hardest, helped.outcome.max_extra_braking)
            for run, slip, label in zip((warned, helped), slips, ("warned only", "slowed"), strict=True):
                panel.plot(run["time"], np.degrees(slip), label=label)
            panel.axhline(np.degrees(limit), color="0.5", linestyle="--", label="limit")
            panel.axvline(min(warning, scenario.duration), color="C3", linestyle=":", label="warning")
            panel.set(xlabel="time, s", ylabel="rear slip, °", ylim=(0, 6), title=f"{radius:.0f} m at {speed:.0f} m/s")
        axes[0].legend()
    return [
        Result(
            "Too much slip in a bend is foreseen by at least a second",
            "1 to 2 s before stability control acts",
            f"{min(notices):.1f} to {max(notices):.1f} s before the slip limit is reached",
            min(notices) >= 1.0,
            "The notice follows from the horizon, braking.bend_horizon; the paper does not give its own.",
        ),
        Result(
            "Gentle slowing then keeps the car on the road",
            "proposed, not measured",
            f"at most {max(helped_over):.2f} m over the edge, braking at {hardest:.1f} m/s2; "
            f"{max(alone_over):.1f} m alone",
            max(helped_over) <= 0.1 < max(alone_over),
        ),
    ]
