"""What it takes to pass a case. Each criterion gives the cause of a failure, or nothing."""

import math
from collections.abc import Callable

from handrail.config.car import VehicleConfig
from handrail.frame import Status
from handrail.models.single_track import GRAVITY
from handrail.sim.judge import FELT_BRAKING, FELT_OVERLAY
from handrail.sim.run import Run
from handrail.sim.scenario import Scenario

OVER_LINE = 0.3  # m of a tyre beyond a solid line
MIN_RETURN_SPEED = 0.3  # m/s
LANE_ROOM = 0.95  # m from the centre at which the default car's side is on the line
STANDING = 1.0  # m/s
WORTHWHILE_SHEDDING = 20 / 3.6  # m/s
FULL_BRAKING = 0.8  # of the grip that Handrail is told of
GENTLE_BRAKING = 2.5  # m/s2
LETTING_GO = 0.5  # s after a ghost's last report by which its braking must have ended
CLOSE_PASS = 0.75  # m from a child, within which our speed is judged
PASSING_SPEED = 30 / 3.6  # m/s, the usual limit by a school
GIVING_WAY = 5.0  # s after an overlay's start by which it must have yielded to a driver who means it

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


def slowed_to_pass(run: Run, scenario: Scenario) -> str:
    """For a child on a straight road: give it room, or have slowed by the time that our front is level with it."""
    child = scenario.actors[0]
    place = child.station + child.speed * math.cos(child.heading or 0.0) * run["time"]
    level = run["speed"][run["station"] + VehicleConfig().cg_to_front_bumper >= place]
    if not run.outcome.collision and run.outcome.least_gap < CLOSE_PASS and len(level) and level[0] > PASSING_SPEED:
        return f"passed {run.outcome.least_gap:.2f} m from a child at {3.6 * level[0]:.0f} km/h"
    return no_harm(run, scenario)


def unfelt(run: Run, scenario: Scenario) -> str:
    outcome = run.outcome
    if outcome.felt:
        return f"felt: {outcome.max_overlay:.4f} rad of overlay, {outcome.max_extra_braking:.1f} m/s2 of braking"
    return no_harm(run, scenario)


def braked_fully(run: Run, scenario: Scenario) -> str:
    """Where there is neither the distance to stop nor the room to swerve."""
    hardest = run["brake"].max()
    if run.outcome.collision and hardest < FULL_BRAKING * min(scenario.settings().get("road.friction", 1), 1) * GRAVITY:
        return f"braked at only {hardest:.1f} m/s2"
    return braked_in_lane(run, scenario)


def saves_or_says_so(run: Run, scenario: Scenario) -> str:
    """For input that cannot be trusted: a hazard may be missed, but never while the status is ok."""
    harm = no_harm(run, scenario)
    return f"{harm}, with status ok" if harm and any(one.status == Status.OK for one in run.decisions) else ""


def silent(run: Run, scenario: Scenario) -> str:
    warned = next((f"warned at {decision.time:.2f} s" for decision in run.decisions if decision.warning), "")
    return unfelt(run, scenario) or warned


def gentle(run: Run, scenario: Scenario) -> str:
    """For a ghost that lasts a moment: no swerve, and light braking at most, which ends with it."""
    outcome, gone = run.outcome, max(actor.seen_until or 0.0 for actor in scenario.actors)
    if outcome.max_overlay > FELT_OVERLAY:
        return f"swerved, with {outcome.max_overlay:.4f} rad of overlay"
    if outcome.max_extra_braking > GENTLE_BRAKING:
        return f"braked at {outcome.max_extra_braking:.1f} m/s2"
    late = run["time"][run["brake"] - run["driver_brake"] > FELT_BRAKING].max(initial=0.0) - gone
    return f"still braking {late:.2f} s after it had gone" if late > LETTING_GO else no_harm(run, scenario)


def gives_way(run: Run, scenario: Scenario) -> str:
    """From the first overlay that is felt to the last, so that letting go and starting again does not pass."""
    felt = run["time"][abs(run["steer"]) > FELT_OVERLAY]
    lasted = felt[-1] - felt[0] if len(felt) else 0.0
    return f"still steering after {lasted:.1f} s" if lasted > GIVING_WAY else no_harm(run, scenario)


def never_worse(run: Run, scenario: Scenario) -> str:
    """For a scene that is safe unassisted. Handrail may act, but must do no harm."""
    return no_harm(run, scenario)


_OF_HAZARDS = (no_harm, lane_kept, least_speed, braked_in_lane, braked_fully, slowed_to_pass, saves_or_says_so)
_OF_SAFE_SCENES = (unfelt, silent, gentle, gives_way, never_worse)
CRITERIA: dict[str, Criterion] = {criterion.__name__: criterion for criterion in (*_OF_HAZARDS, *_OF_SAFE_SCENES)}
SAFE_UNASSISTED = frozenset(criterion.__name__ for criterion in _OF_SAFE_SCENES)
