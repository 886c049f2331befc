"""Settings of the behaviour models, the reachable sets and mode `stochastic`."""

from typing import Literal

from handrail.config.section import Section, setting


class BehaviourConfig(Section):
    model: str = setting("default", "A shipped model, default or simulated, or the path of a model file")
    recipe: Literal["default", "thesis"] = setting(
        "default", "The model's classifiers: ours, or Khattar's as published"
    )
    normal_share: float = setting(0.8, "Prior probability that a driver is neither aggressive nor drowsy", 0.01, 0.99)


class StochasticConfig(Section):
    risk: float = setting(0.05, "Accepted probability of a collision with each road user, over the horizon", 0.002, 0.5)
    margin: float = setting(0.3, "Room kept round the car, Khattar's safety margin, m", 0, 2)
    sets: Literal["chains", "futures"] = setting(
        "chains", "What it keeps out of: Khattar's own sets, or boxes round the futures that the other modes use"
    )
