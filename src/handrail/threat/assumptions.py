"""What the forecast takes road users and drivers to do. docs/combined.md says where the figures come from."""

from typing import NamedTuple

from handrail.config import Config


class Assumptions(NamedTuple):
    still_speed: float = 0.4  # m/s; an estimate of this size is half believed
    still_acceleration: float = 0.9  # m/s2, the same
    noise: float = 1.5  # standard deviations of an estimate that are half believed too
    outlier: float = 3.0  # standard deviations of a velocity that may be the tracker's error, in judging an intention
    pedal_hold: float = 1.5  # s for which speeding up or coasting lasts; braking lasts to a stop
    wheel_hold: float = 0.45  # s for which a sideways acceleration lasts
    # The odds that someone keeps out of our way are these, times exp(-(effort / scale)²), and `stubborn` at least.
    odds: float = 9.0
    oncoming_odds: float = 30.0
    committed_odds: float = 0.5  # of someone on foot who is on the road already
    stubborn: float = 0.03
    walking_scale: float = 1.4  # m/s2 of slowing
    braking_scale: float = 2.0  # m/s2 of slowing
    steering_scale: float = 0.8  # m/s2 sideways
    overstep: float = 0.1  # m by which people pass the line that they mean to keep
    berth: float = 0.7  # m beside our car at which that line is taken to be, where no lane is seen
    step_aside: float = 0.55  # m that someone on foot may move without warning
    intention_power: float = 0.5  # of the ratio of the HMM's probability to its prior
    hard_braking: float = 5.5  # m/s2
    hard_share: float = 0.18  # the probability of it, for a lead that has begun to brake
    sudden_share: float = 0.09  # and for one that has not
    wander: float = 0.15  # m, of our own car in its lane
    move_error: float = 0.2  # of a predicted sideways move
    spread: float = 1.0  # on all standard deviations
    heeding: float = 0.9  # the probability that a driver who has the time avoids a crash unaided
    reaction: float = 0.75  # s, of UN R157's careful driver


ASSUMED = Assumptions()
# From `python -m handrail.suite.tune`.
FREELY_ASSUMED = ASSUMED._replace(
    still_speed=1.0, still_acceleration=0.125, noise=0.5, outlier=1.0, odds=10.0, oncoming_odds=10.0, stubborn=0.034,
    walking_scale=1.0, braking_scale=1.0, steering_scale=0.48, overstep=0.14, berth=1.0, intention_power=0.47,
)  # fmt: skip


def assumed_by(config: Config) -> Assumptions:
    """A figure in which the two tunings differ must be read from here."""
    return FREELY_ASSUMED if config.controller.tuning == "free" else ASSUMED
