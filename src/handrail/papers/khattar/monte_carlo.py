"""The tabulated chain, and the plans made from it, against samples of the continuous model (3.7)."""

from itertools import product

import numpy as np

from handrail.behaviour.habits import CHAIN_STEP, INPUTS, KNOTS, LEVELS, Habits
from handrail.behaviour.model import load_model
from handrail.config import Config
from handrail.controller.corridor import LEFT
from handrail.controller.stochastic import planner
from handrail.controller.stochastic.braking import braked
from handrail.controller.stochastic.keep_out import KeepOut
from handrail.frame import Decision, DriverInput, Ego, Frame, Lane, Obstacle
from handrail.papers.results import Context, Result
from handrail.perception.stage import Perception
from handrail.reachability.chain import MAX_ACCELERATION, PULLING_AWAY, SWITCHING_SPEED
from handrail.reachability.vehicles import VehicleReach
from handrail.signals.arrays import STEP, STEPS, TIMES, Floats
from handrail.signals.behaviour import BEHAVIOURS, INTENTIONS, BehaviourEstimate
from handrail.signals.driver import DriverEstimate
from handrail.signals.threat import Threat
from handrail.threat.stage import ThreatAssessment

SUBSTEPS = 5  # of the integration, in each 0.1 s
LEVEL = 0.95
TOLERANCE = 0.02  # m beyond an interval that still counts as inside it: a car that stops, stops at one point
SPEEDS = (2.5, 7.0, 13.0, 24.0, 33.0, 48.0)  # m/s; none is a node of the table
START_CELLS = (5, 12, 18, 20, 25, 31)  # from -3.8 to 1.9 m/s2
STRAIGHT_ON = np.eye(len(INTENTIONS))[:1]
STEADY = np.full((1, 2), 1e-6)  # no unrest: the sets are then the learned model's alone


def sample_travel(chain: Floats, speed: float, cell: int, count: int, random: np.random.Generator) -> Floats:
    """Distances (count, steps), by plain integration of (3.7) with inputs drawn from a chain."""
    cells, speeds, distance = np.full(count, cell), np.full(count, speed), np.zeros((count, STEPS))
    dt, parked = STEP / SUBSTEPS, np.zeros(count, bool)
    for step in range(1, STEPS):
        distance[:, step] = distance[:, step - 1]
        for _ in range(SUBSTEPS):
            most = MAX_ACCELERATION * np.minimum(1.0, SWITCHING_SPEED / np.maximum(speeds, 1e-9))
            parked |= (speeds <= 0) & (INPUTS[cells] < PULLING_AWAY)
            reached = np.maximum(speeds + np.minimum(INPUTS[cells], most) * dt, 0.0) * ~parked
            distance[:, step] += 0.5 * (speeds + reached) * dt
            speeds = reached
        if step % round(CHAIN_STEP / STEP) == 0:
            cells = (random.random((count, 1)) > chain.cumsum(axis=1)[cells, :-1]).sum(axis=1)
    return distance


def held_by_intervals(habits: Habits, behaviour: int, speed: float, cell: int, count: int) -> Floats:
    """The share of samples inside the interval of `LEVEL`, at 1, 2, 3 and 4 s."""
    samples = sample_travel(habits.chains[0, behaviour], speed, cell, count, np.random.default_rng(cell))[:, 10::10]
    trust = np.eye(len(BEHAVIOURS))[[behaviour]]
    middle, half = VehicleReach(habits, LEVEL).along(np.array([speed]), INPUTS[[cell]], trust, STRAIGHT_ON, np.zeros(1))
    return (np.abs(samples - middle[:, 2::2]) <= half[:, 2::2] + TOLERANCE).mean(axis=0)


def chain_against_samples(context: Context) -> list[Result]:
    habits = load_model(context.config().behaviour_model).habits
    starts = list(product(range(len(BEHAVIOURS)), SPEEDS, START_CELLS))[:: 25 if context.quick else 1]
    held = np.array([held_by_intervals(habits, *start, 2000) for start in context.progress(starts, "Khattar, chain")])
    return [
        Result(
            f"The chain's {LEVEL:.0%} interval holds that share of the continuous model's samples",
            "not measured",
            f"mean at 1 to 4 s: {', '.join(f'{100 * one:.1f}' for one in held.mean(axis=0))} %; "
            f"the least of {len(starts)} starts: {100 * held.min():.1f} %",
            bool(held.mean(axis=0).min() > LEVEL - 0.02 and held[:, 1:].mean() < LEVEL + 0.025 and held.min() > 0.85),
        )
    ]


def plans_against_samples(context: Context) -> list[Result]:
    results = []
    for risk in (0.05, 0.10, 0.15):
        config = context.config({"controller.mode": "stochastic", "stochastic.risk": risk, "stochastic.margin": 0.0})
        rates = np.array([plan_collisions(config, *case, 500 if context.quick else 5000) for case in PLAN_CASES])
        results.append(
            Result(
                f"A plan that is followed blindly for 4 s collides with at most {risk:.0%} of sampled drivers",
                "not measured",
                f"the worst of {len(rates)} plans: {100 * rates[:, 0].max():.1f} %; "
                f"without them, {100 * rates[:, 1].min():.0f} to {100 * rates[:, 1].max():.0f} %",
                bool(rates[:, 0].max() <= risk),
                "With no safety margin. Each side of a set takes a quarter of the risk, and only one side is met.",
            )
        )
    return results


# Whether we pass on the left or stay behind; the other driver; its station, offset, speed and input cell.
PLAN_CASES = (
    (False, 1, 30.0, 0.0, 18.0, 12),
    (False, 0, 25.0, 0.0, 25.0, 5),
    (False, 2, 40.0, 0.5, 12.0, 20),
    (True, 2, 30.0, -1.0, 13.0, 20),
    (True, 1, 25.0, -1.5, 17.0, 18),
)
_OUR_SPEED, _OTHER = 25.0, (4.5, 1.8)


def plan_collisions(
    config: Config, passing: bool, behaviour: int, station: float, offset: float, speed: float, cell: int, count: int
) -> tuple[float, float]:
    """The share of sampled futures that meet our car when it follows the plan, and when it does not."""
    other = Obstacle(1, "car", station, offset, 0.0, speed, 0.0, *_OTHER, acceleration=float(INPUTS[cell]))
    threat, random = _threat(config, other, behaviour), np.random.default_rng(0)
    keep_out = KeepOut(config, threat)
    plan = planner.pass_by(config, threat, keep_out, 0, LEFT) if passing else planner.stay(config, threat, keep_out)
    habits = load_model(config.behaviour_model).habits
    along = station + sample_travel(habits.chains[0, behaviour], speed, cell, count, random)
    # One rank in the lane-deviation distribution for each driver, held over the horizon.
    rank, logits = random.logistic(size=count), np.log(LEVELS / (1 - LEVELS))
    at_knots = np.array([np.interp(rank, logits, quantiles) for quantiles in habits.deviation[0, behaviour]])
    across = offset + np.array([np.interp(TIMES, KNOTS, row) for row in at_knots.T])

    def collisions(our_station: Floats, our_offset: Floats | float) -> float:
        level = np.abs(along - our_station) < 0.5 * (_OTHER[0] + config.vehicle.length)
        return float(
            (level & (np.abs(across - our_offset) < 0.5 * (_OTHER[1] + config.vehicle.width))).any(axis=1).mean()
        )

    planned = braked(config, threat, np.array([plan.braking]))[0][0], plan.swerve.offset if plan.swerve else 0.0
    return collisions(*planned), collisions(_OUR_SPEED * TIMES, 0.0)


def _threat(config: Config, other: Obstacle, behaviour: int) -> Threat:
    config = config.model_copy(update={"perception": config.perception.model_copy(update={"confirm_time": 0.0})})
    frame = Frame(0.0, Ego(_OUR_SPEED), DriverInput(), Lane(0.0, 0.0, room_left=3.5), (other,))
    estimate = BehaviourEstimate(0.0, np.array([other.id]), np.eye(len(BEHAVIOURS))[[behaviour]], STRAIGHT_ON, STEADY)
    return ThreatAssessment(config).step(Perception(config).step(frame, Decision()), DriverEstimate(), estimate)
