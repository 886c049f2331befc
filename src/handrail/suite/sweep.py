"""What each hand-set figure of the default mode is worth: `python -m handrail.suite.sweep DATA [FIGURE...]`.

Each is lowered and raised in turn, on the tuning part of the real data and on a sample of the grids.
"""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from handrail.controller.combined.preferences import PREFERRED
from handrail.errors import InputError
from handrail.parallel import run_all
from handrail.suite.grid import Case, built_in_grids, load_cases
from handrail.suite.markdown import as_table
from handrail.suite.real.cases import RealCase, track_cases
from handrail.suite.real.scoring import events, frames_of, score_real
from handrail.suite.scoring import pilot_for, score_case
from handrail.suite.variants import JUDGED
from handrail.threat.assumptions import ASSUMED

FIGURES: dict[str, Any] = {name: table for table in (ASSUMED, PREFERRED) for name in table._fields}
FACTORS = 2 / 3, 3 / 2
SHARES = "heeding", "planned", "wary"  # these cannot pass 1, so it is the rest that is scaled
EVERY = {"hazards": 23, "harmless": 13}  # of a grid's cases
CONCERN = 0.3  # a risk; ordinary drives that never reach it are left out, since no small change could disturb them
COLUMNS = "crashes", "disturbed", "felt", "warnings", "hazards", "harmless"

Job = tuple[str, float, tuple[RealCase, ...]]
_frames = cache(lambda case: frames_of(case.path, case.ego, {}))


@contextmanager
def scaled(name: str, factor: float) -> Iterator[None]:
    """The figures are no settings, so they are exchanged in every module that has imported them."""
    table = FIGURES[name]
    value = getattr(table, name)
    changed = table._replace(**{name: 1 - (1 - value) / factor if name in SHARES else value * factor})
    modules = [vars(module) for key, module in sys.modules.items() if key.startswith("handrail.")]
    places = [(names, key) for names in modules for key, one in names.items() if one is table]
    try:
        for names, key in places:
            names[key] = changed
        yield
    finally:
        for names, key in places:
            names[key] = table


@cache
def _grid_cases() -> list[Case]:
    return [case for grid, every in EVERY.items() for case in load_cases(built_in_grids()[grid])[::every]]


def is_telling(case: RealCase) -> bool:
    if case.role != "driving":
        return case.family != "unbraked"  # those are saved by a wide margin
    frames, settings = frames_of(case.path, case.ego, {})
    pilot = pilot_for(JUDGED, settings)[0]
    return any(pilot(frame).risk > CONCERN for frame in frames)


def failures(job: Job) -> Counter[str]:
    """For each of `COLUMNS`; fewer is better."""
    name, factor, recordings = job
    counts, _ = Counter[str](), pilot_for(JUDGED, {})  # which imports the mode
    with scaled(name, factor):
        for case in _grid_cases():
            counts[case.group] += bool(score_case(case, JUDGED, {})["failure"])
        for recording in recordings:
            if recording.role == "crashes":
                if isinstance(results := score_real({}, (recording, (JUDGED,))), str):
                    raise InputError(results)
                counts["crashes"] += results[JUDGED]["collision"]
                continue
            frames, settings = _frames(recording)
            found = events(frames, pilot_for(JUDGED, settings)[0])
            if recording.role == "driving":
                counts.update(felt=len(found["felt"]), warnings=found["warnings"])
            else:
                counts["disturbed"] += bool(found["felt"])
    return counts


def main(data: Path, names: Sequence[str]) -> str:
    if unknown := [name for name in names if name not in FIGURES]:
        raise InputError(f"there is no figure {unknown[0]}; there are: {', '.join(FIGURES)}")
    if not (cases := track_cases(data, "tuning")):
        raise InputError(f"{data} holds no recording of the part 'tuning' under tracks/")
    recordings = tuple(case for case, telling in run_all(is_telling, cases, label="recordings") if telling)
    jobs = [(names[0], 1.0, recordings)] + [(name, factor, recordings) for name in names for factor in FACTORS]
    found = {job[:2]: counts for job, counts in run_all(failures, jobs, label="variants")}
    usual, sizes = found[names[0], 1.0], Counter[str](case.role for case in recordings)
    sizes.update(case.group for case in _grid_cases())
    rows = [["As they are", "", *(str(usual[column]) for column in COLUMNS)]]
    for name in names:
        changes = ([f"{found[name, factor][column] - usual[column]:+d}" for factor in FACTORS] for column in COLUMNS)
        cells = ("" if pair == ["+0", "+0"] else " / ".join(pair) for pair in changes)
        rows.append([name, f"{getattr(FIGURES[name], name):g}", *cells])
    table = as_table([["Figure", "Value", *(column.capitalize() for column in COLUMNS)], *rows])
    return f"{table}\n\nFailures, and their change with a figure lowered / raised. Cases: {dict(sizes)}"


if __name__ == "__main__":
    from handrail.suite import sweep  # the workers find its functions by that name

    try:
        if len(sys.argv) < 2:
            raise InputError("give the folder of the real data, and the figures if not all")
        print(sweep.main(Path(sys.argv[1]), sys.argv[2:] or list(FIGURES)))
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
