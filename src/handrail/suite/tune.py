"""Chooses the figures of `controller.tuning: free` on free data alone: `python -m handrail.suite.tune DATA`.

They are those that Argoverse and KITTI had a say in. Four are taken from `handrail.suite.fit`. Each of the others
starts at 1 in its unit, or at odds of 10, and is doubled or halved for as long as that leaves fewer failures.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from handrail.controller.combined.preferences import PREFERRED
from handrail.errors import run_script
from handrail.parallel import run_all
from handrail.suite import fit
from handrail.suite.grid import Case
from handrail.suite.markdown import as_table
from handrail.suite.real.cases import RealCase, real_cases
from handrail.suite.trial import Trial, run_trial, simulated, sizes, telling, total
from handrail.threat.assumptions import ASSUMED

FREE_SETS = "town", "motorway", "near_crashes", "sudden_stops"  # NGSIM, the 100-Car study and QUADRIS
TUNED = (
    *("still_speed", "still_acceleration", "noise", "outlier", "berth", "walking_scale", "braking_scale"),
    *("odds", "oncoming_odds", "light", "firm", "warning"),
)
WEIGHTS = {"warnings": 0.25, "late": 0.25}  # of a false warning and of a late one; every other failure counts 1
RANGE = 32.0  # to either side of the start
MOST_DRIVES = 40
SETTINGS = {"behaviour.model": "simulated"}
_USUAL = ASSUMED._asdict() | PREFERRED._asdict()

Values = dict[str, float]


def descend(start: Values, names: Sequence[str], losses: Callable[[list[Values]], list[float]]) -> tuple[Values, float]:
    """One pass through the names. Gives the values, and their loss."""
    best, (least,) = start, losses([start])
    for name in names:
        factors = [0.5, 2.0]
        while factors := [one for one in factors if 1 / RANGE <= one * best[name] / start[name] <= RANGE]:
            candidates = [best | {name: best[name] * factor} for factor in factors]
            loss, index = min((loss, index) for index, loss in enumerate(losses(candidates)))
            if loss >= least:
                break
            best, least, factors = candidates[index], loss, [factors[index]]
    return best, least


def trial_of(values: Mapping[str, float], cases: Sequence[Case | RealCase]) -> Trial:
    return Trial({name: value / _USUAL[name] for name, value in values.items()}, cases, SETTINGS)


def main(data: Path) -> str:
    fitted = fit.fit(fit.samples_of(data / "traffic", "tuning", SETTINGS))
    start = {name: float(f"{getattr(fitted, name):.2g}") for name in fit.FITTED} | dict.fromkeys(TUNED, 1.0)
    start |= {"odds": 10.0, "oncoming_odds": 10.0}
    recordings = telling(case for case in real_cases(data, data / "none", "tuning")[0] if case.family in FREE_SETS)
    drives = [case for case in recordings if case.role == "driving"]
    cases: list[Case | RealCase] = [case for case in recordings if case.role != "driving"]
    cases += [*drives[:: 1 + len(drives) // MOST_DRIVES], *simulated("hazards", 17, "onboard")]
    cases += simulated("harmless", 7, "onboard")

    def losses(candidates: list[Values]) -> list[float]:
        halves = [trial_of(values, cases[half::2]) for values in candidates for half in (0, 1)]
        counts = {id(trial): total(failures) for trial, failures in run_all(run_trial, halves, label="trials")}
        parts = [sum(WEIGHTS.get(kind, 1.0) * count for kind, count in counts[id(one)].items()) for one in halves]
        return [first + second for first, second in zip(parts[::2], parts[1::2], strict=True)]

    best, loss = descend(start, TUNED, losses)
    rows = [[name, f"{_USUAL[name]:g}", f"{value:g}"] for name, value in best.items()]
    rows.append(["Failures", f"{losses([{}])[0]:g}", f"{loss:g}"])
    return f"{as_table([['Figure', 'Default', 'Free'], *rows])}\n\nCases: {sizes(cases)}"


if __name__ == "__main__":
    run_script(main, "give the folder of the real data")
