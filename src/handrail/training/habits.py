"""Learning the input chains and the lane-deviation distributions, Khattar section 3.4.2."""

import numpy as np

from handrail.behaviour.habits import CHAIN_STEP, INPUTS, KNOTS, LEVELS, MANOEUVRE_OF, MANOEUVRES, Habits, lateral_terms
from handrail.behaviour.motion import ACCELERATION, DEVIATION, PERIOD
from handrail.reachability.chain import cell_and_share, travel_quantiles
from handrail.signals.arrays import Floats
from handrail.signals.behaviour import BEHAVIOURS
from handrail.training.trip import CHANGE_LEFT, STRAIGHT, Trip

BORROWED = 30.0  # transitions that each row of a chain takes from the more general one above it
PERSISTENCE = 0.96  # share of an input that is left after a step, where the data has no example: emergency braking
RESOLUTION = 1 / 64  # m; the tables are rounded to it, so that they compress
MIN_EXAMPLES = 200  # samples; a behaviour with fewer shares the lane deviation of all drivers
_SPAN = round(CHAIN_STEP / PERIOD)


def fit_habits(trips: list[Trip]) -> Habits:
    chains = _input_chains(trips)
    travel = np.array([[travel_quantiles(chain) for chain in row] for row in chains]).transpose(0, 2, 3, 1, 4, 5)
    trips = trips + [trip.mirrored() for trip in trips]
    fits = [
        [_lane_deviation(trips, intention, behaviour) for behaviour in range(len(BEHAVIOURS))]
        for intention in (STRAIGHT, CHANGE_LEFT)
    ]
    drift, deviation = (np.array([[fit[part] for fit in row] for row in fits]) for part in (0, 1))
    return Habits(chains, np.round(travel / RESOLUTION) * RESOLUTION, drift, deviation)


def _input_chains(trips: list[Trip]) -> Floats:
    counts = np.zeros((len(MANOEUVRES), len(BEHAVIOURS), len(INPUTS), len(INPUTS)))
    for trip in trips:
        held = np.convolve(trip.motion[:, ACCELERATION], np.ones(_SPAN) / _SPAN, mode="same")
        samples = np.flatnonzero(np.isfinite(held[:-_SPAN] + held[_SPAN:]))
        below, share = cell_and_share(INPUTS, np.nan_to_num(held))
        cell = below + (share > 0.5)
        manoeuvre = MANOEUVRE_OF[trip.intention[samples]]
        np.add.at(counts[:, trip.behaviour], (manoeuvre, cell[samples], cell[samples + _SPAN]), 1 / _SPAN)
    spread = 0.15 + 0.08 * np.abs(INPUTS[:, None])
    chain = np.exp(-0.5 * ((INPUTS - PERSISTENCE * INPUTS[:, None]) / spread) ** 2) * np.gradient(INPUTS)
    # From the assumed chain, to all drivers', to each behaviour's, to each manoeuvre's.
    for level in (counts.sum(axis=(0, 1)), counts.sum(axis=0), counts):
        chain = level + BORROWED * chain / chain.sum(axis=-1, keepdims=True)
    return chain / chain.sum(axis=-1, keepdims=True)


def _lane_deviation(trips: list[Trip], intention: int, behaviour: int) -> tuple[Floats, Floats]:
    """The least-squares sideways move (terms, knots), and the quantiles of what is left (knots, levels)."""
    own = [trip for trip in trips if trip.behaviour == behaviour]
    for chosen, label in ((own, intention), (trips, intention), (trips, STRAIGHT)):
        terms, moves = map(np.concatenate, zip(*(_examples(trip, label) for trip in chosen), strict=True))
        if len(moves) >= MIN_EXAMPLES:
            drift = np.linalg.lstsq(terms, moves)[0]
            return drift, np.quantile(moves - terms @ drift, LEVELS, axis=0).T
    # Logs without a lane: the sideways speed lasts a second, and the deviation grows by 0.1 m/s.
    return np.array([1 - np.exp(-KNOTS), 0 * KNOTS]), 0.05 * KNOTS[:, None] * np.log(LEVELS / (1 - LEVELS))


def _examples(trip: Trip, intention: int) -> tuple[Floats, Floats]:
    ahead = np.rint(KNOTS / PERIOD).astype(int)
    samples = np.flatnonzero(trip.intention[: -ahead[-1]] == intention)
    # A lane detector's noise would pass for sideways speed that does not last, so the speed is taken over a second.
    sideways = (trip.lateral[samples + _SPAN] - trip.lateral[np.maximum(samples - _SPAN, 0)]) / (2 * CHAIN_STEP)
    speed, to_go = lateral_terms(trip.motion[samples, DEVIATION], sideways, trip.lane_width)
    terms = np.column_stack([speed, to_go * (intention != STRAIGHT)])
    moves = trip.lateral[samples[:, None] + ahead] - trip.lateral[samples, None]
    whole = np.isfinite(terms.sum(axis=1) + moves.sum(axis=1))
    return terms[whole], moves[whole]
