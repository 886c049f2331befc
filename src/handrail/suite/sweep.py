"""What each hand-set figure of the default mode is worth: `python -m handrail.suite.sweep DATA [FIGURE...]`.

Each is lowered and raised in turn, on the tuning part of the real data and on a sample of the simulated cases. To save
time, figures are first changed in groups, and then alone on those cases whose outcome their group changed. Two that
cancel each other are missed so. Figures that are named are run on every case.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path

from handrail.errors import InputError, run_script
from handrail.parallel import run_all
from handrail.suite.figures import figures
from handrail.suite.grid import Case
from handrail.suite.markdown import as_table
from handrail.suite.real.cases import RealCase, track_cases
from handrail.suite.trial import Failures, Trial, run_trial, simulated, sizes, telling, total

FACTORS = 0.8, 1.25
GROUP = 18  # figures
COLUMNS = "crashes", "disturbed", "felt", "warnings", "hazards", "late", "harmless", "random"

Variant = tuple[str, float]  # a figure and its factor


def suspects(names: Sequence[str], cases: Sequence[Case | RealCase], usual: Failures) -> dict[Variant, Trial]:
    """For each variant, the cases on which it is worth running alone."""
    count = math.ceil(len(names) / GROUP)
    groups = [names[first::count] for first in range(count)]  # neighbours are the likeliest to cancel each other
    trials = [Trial(dict.fromkeys(group, factor), cases) for group in groups for factor in FACTORS]
    found: dict[Variant, Trial] = {}
    for trial, failures in run_all(run_trial, trials, label="groups"):
        changed = [case for case in cases if failures[case.id] != usual[case.id]]
        found |= {(name, factor): Trial({name: factor}, changed) for name, factor in trial.factors.items()}
    return found


def changes(trials: Mapping[Variant, Trial], usual: Failures) -> dict[Variant, Counter[str]]:
    """How many more failures of each kind."""
    found = {variant: Counter[str]() for variant in trials}
    for trial, failures in run_all(run_trial, [one for one in trials.values() if one.cases], label="figures"):
        (variant,) = trial.factors.items()
        found[variant].update(total(failures))
        found[variant].subtract(total({case: usual[case] for case in failures}))
    return found


def main(data: Path, named: Sequence[str]) -> str:
    if unknown := [name for name in named if name not in figures()]:
        nearest = get_close_matches(unknown[0], figures(), cutoff=0.0)
        raise InputError(f"there is no figure {unknown[0]}; the nearest are: {', '.join(nearest)}")
    if not (recordings := track_cases(data, "tuning")):
        raise InputError(f"{data} holds no recording of the part 'tuning' under tracks/")
    cases: list[Case | RealCase] = [*telling(recordings), *simulated("hazards", 9), *simulated("harmless", 7)]
    cases += simulated("random", 1, "mixed", range(1, 41))
    usual, names = run_trial(Trial({}, cases)), list(named or figures())
    every = {(name, factor): Trial({name: factor}, cases) for name in named for factor in FACTORS}
    found = changes(every or suspects(names, cases, usual), usual)
    rows = [["As they are", "", *(str(total(usual)[column]) for column in COLUMNS)]]
    for name in names:
        pairs = ([f"{found[name, factor][column]:+d}" for factor in FACTORS] for column in COLUMNS)
        cells = ("" if pair == ["+0", "+0"] else " / ".join(pair) for pair in pairs)
        rows.append([name, figures()[name].shown(), *cells])
    table = as_table([["Figure", "Value", *(column.capitalize() for column in COLUMNS)], *rows])
    return f"{table}\n\nFailures, and their change with a figure lowered / raised. Cases: {sizes(cases)}"


if __name__ == "__main__":
    run_script(
        lambda data, *named: main(data, named),
        "give the folder of the real data, and the figures if not all",
        more=True,
    )
