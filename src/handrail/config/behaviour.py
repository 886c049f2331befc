"""Settings of the behaviour models, the reachable sets and mode `stochastic`."""

from handrail.config.section import Section, setting


class BehaviourConfig(Section):
    model: str = setting("default", "A shipped behaviour model by name, or the path of a model file")


class StochasticConfig(Section):
    risk: float = setting(0.05, "Accepted probability of a collision over the horizon", 0.001, 0.5)
