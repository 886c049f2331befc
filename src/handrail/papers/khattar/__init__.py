"""Khattar: the sets checked twice, the threat's error rates, and the controller in the thesis's three scenarios."""

from handrail.papers.khattar.avoidance import avoidance, closed_loop_risk
from handrail.papers.khattar.monte_carlo import chain_against_samples, plans_against_samples
from handrail.papers.khattar.recorded import recorded_traffic
from handrail.papers.khattar.threat_rates import threat_rates
from handrail.papers.results import Context, Result


def reproduce(context: Context) -> list[Result]:
    experiments = (
        chain_against_samples,
        recorded_traffic,
        threat_rates,
        avoidance,
        plans_against_samples,
        closed_loop_risk,
    )
    return [result for experiment in experiments for result in experiment(context)]
