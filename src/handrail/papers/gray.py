"""Gray et al., section V: four scenarios, each on the paper's own car model and on CommonRoad's."""

import math

import numpy as np

from handrail.papers.results import Context, Result
from handrail.sim.run import Run, simulate, unassisted
from handrail.sim.scenario import load_scenario

SCENARIOS = ("safe_bend", "fast_bend", "drift_left", "drift_right")
PLANTS = ("four_wheel", "drift")
LINE_TOLERANCE = 0.3  # m of a tyre over a solid line, as in Euro NCAP's lane support tests
SLIGHT_BRAKING = 3.0  # m/s2


def reproduce(context: Context) -> list[Result]:
    results = []
    with context.figure("gray_scenarios", rows=3, columns=len(SCENARIOS)) as axes:
        for column, name in enumerate(context.progress(SCENARIOS, "Gray")):
            lane, overlay, brake = axes[column :: len(SCENARIOS)]
            for plant, colour in zip(PLANTS, ("C0", "C1"), strict=True):
                scenario = load_scenario(f"gray_{name}").model_copy(update={"plant": plant})
                config = context.config(scenario.settings())
                alone, helped = simulate(scenario, config, unassisted), simulate(scenario, config)
                results.append(_judge(name, plant, alone, helped))
                lane.plot(alone["time"], alone["offset"], ":", color=colour, label=f"{plant} plant, alone")
                lane.plot(helped["time"], helped["offset"], color=colour, label=f"{plant} plant, assisted")
                overlay.plot(helped["time"], np.degrees(helped["steer"]), color=colour)
                brake.plot(helped["time"], helped["brake"], color=colour)
            room = 0.5 * (scenario.road.lane_width - config.vehicle.width)
            lane.axhspan(-room, room, color="0.92", label="all of the car in the lane")
            lane.set(title=name.replace("_", " "), ylabel="offset, m", ylim=(-3, 3))
            overlay.set(ylabel="overlay, °")
            brake.set(ylabel="braking, m/s²", xlabel="time, s", ylim=(-0.1, SLIGHT_BRAKING))
        axes[0].legend(fontsize="small")
    return results


def _judge(name: str, plant: str, alone: Run, helped: Run) -> Result:
    steer, brake = float(np.abs(helped["steer"]).max()), float(helped["brake"].max())
    ours = f"overlay up to {math.degrees(steer):.2f}°, braking up to {brake:.2f} m/s2"
    title = f"{name.replace('_', ' ').capitalize()}, {plant} plant"
    if name == "safe_bend":
        return Result(f"{title}: no action at all", "zero", ours, steer == brake == 0.0)
    outcome = helped.outcome
    kept = not (outcome.collision or outcome.left_road) and outcome.over_line <= LINE_TOLERANCE
    needed = alone.outcome.left_road or alone.outcome.over_line > LINE_TOLERANCE
    faded = not any(decision.acting for decision in helped.decisions[-25:])
    ours += f"; {_beyond(helped):.2f} m over the line, and {_beyond(alone):.2f} m alone; "
    ours += "back to zero" if faded else "still acting at the end"
    holds = kept and needed and faded and steer > 0.0
    if name == "fast_bend":
        published = "steers and brakes slightly, keeps the lane, fades to zero"
        return Result(f"{title}: steering and a little braking", published, ours, holds and 0 < brake <= SLIGHT_BRAKING)
    published = "steers, does not brake, keeps the lane, fades to zero"
    return Result(f"{title}: steering alone", published, ours, holds and brake == 0.0)


def _beyond(run: Run) -> float:
    return max(run.outcome.over_line, run.outcome.over_edge)
