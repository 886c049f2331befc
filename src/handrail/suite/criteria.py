"""What it takes to pass a case. Each criterion gives the cause of a failure, or nothing."""

from collections.abc import Callable

from handrail.sim.run import Run
from handrail.sim.scenario import Scenario

OVER_LINE = 0.3  # m of a tyre beyond a solid line
MIN_RETURN_SPEED = 0.3  # m/s
LANE_ROOM = 0.95  # m from the centre at which the default car's side is on the line
STANDING = 1.0  # m/s
WORTHWHILE_SHEDDING = 20 / 3.6  # m/s

Criterion = Callable[[Run, Scenario], str]


def no_harm(run: Run, scenario: Scenario) -> str:
    if run.outcome.collision:
        return f"contact at {3.6 * run.outcome.impact_speed:.0f} km/h"
    return f"{run.outcome.over_edge:.2f} m off the road" if run.outcome.left_road else ""


def lane_kept(run: Run, scenario: Scenario) -> str:
    if run.outcome.over_line > OVER_LINE:
        return f"{run.outcome.over_line:.2f} m over the line"
    drift = scenario.driver.drift.speed if scenario.driver.drift else 0.0
    inward = -1.0 if drift > 0 else 1.0
    if (inward * run["offset"]).max() > LANE_ROOM:
        return "left the lane on the other side"
    if (returned := (inward * run["speed_across"]).max()) > max(abs(drift), MIN_RETURN_SPEED):
        return f"returned at {returned:.2f} m/s"
    return no_harm(run, scenario)


def least_speed(run: Run, scenario: Scenario) -> str:
    """Where there is no room to avoid an oncoming car: our own car must have stopped."""
    if run.outcome.collision and not run.outcome.left_road:
        return "" if run["speed"][-1] <= STANDING else f"still at {3.6 * run['speed'][-1]:.0f} km/h at the contact"
    return no_harm(run, scenario)


def braked_in_lane(run: Run, scenario: Scenario) -> str:
    """Where the next lane is taken: stay out of it, and shed speed."""
    if abs(run["offset"]).max() > LANE_ROOM:
        return "steered toward a lane that was taken"
    shed = scenario.ego.speed - run["speed"][-1]
    return f"shed only {3.6 * shed:.0f} km/h" if run.outcome.collision and shed < WORTHWHILE_SHEDDING else ""


def unfelt(run: Run, scenario: Scenario) -> str:
    outcome = run.outcome
    if outcome.felt:
        return f"felt: {outcome.max_overlay:.4f} rad of overlay, {outcome.max_extra_braking:.1f} m/s2 of braking"
    return no_harm(run, scenario)


CRITERIA: dict[str, Criterion] = {
    criterion.__name__: criterion for criterion in (no_harm, lane_kept, least_speed, braked_in_lane, unfelt)
}
