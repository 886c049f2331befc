"""Fits the prior of the wheel's prediction on logs, and prints it as the source of `driver_model/wheel_prior.py`.

python -m handrail.training.wheel FOLDER
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from handrail.config import Config, load_config
from handrail.driver_model.wheel import ACTIVITY, LIMITS, MIN_LEARNING_SPEED, REGRESSORS, UNIT, WHEEL, WheelPredictor
from handrail.errors import InputError, run_script
from handrail.frame import Decision
from handrail.logs.formats import logs_in, open_log
from handrail.perception.stage import Perception
from handrail.signals.arrays import STEP, Floats
from handrail.signals.driver import WHEEL_STEPS
from handrail.signals.scene import Scene

MIN_SAMPLES = 30  # of a drive that counts
RIDGE = 0.003  # against a loss in which holding the wheel scores 1 on each drive
COVERED = 0.95  # share of the errors within two standard deviations
_AHEAD = STEP * np.arange(1, WHEEL_STEPS)

Drive = tuple[Floats, Floats]  # a sample for each frame, and the changes that followed, in the sample's unit


def observe(config: Config, scenes: Iterable[tuple[Scene, bool]]) -> Drive:
    """The frames after which a person steers for a whole second. Each scene comes with whether one does."""
    predictor, rows = WheelPredictor(config), []
    for scene, by_hand in scenes:
        predictor.step(scene, True, False)
        counts = by_hand and scene.usable and not scene.restarted and scene.car.speed > MIN_LEARNING_SPEED
        rows.append([*predictor.sample, scene.time, not counts])
    samples, time, left_out = np.array(rows)[:, :-2], *np.array(rows)[:, -2:].T
    later = np.interp(time[:, None] + _AHEAD, time, samples[:, WHEEL])
    breaks = np.interp(time + _AHEAD[-1], time, np.cumsum(left_out), right=np.inf) - np.cumsum(left_out) + left_out
    kept = breaks == 0
    return samples[kept], ((later - samples[:, [WHEEL]]) / samples[:, [UNIT]])[kept]


def fit(drives: list[Drive]) -> tuple[Floats, Floats]:
    """The weights and the spread. Every drive counts alike, however much its wheel moves."""
    drives = [(samples, changes) for samples, changes in drives if len(samples) >= MIN_SAMPLES and changes.any()]
    if not drives:
        raise InputError("no log has a person steering for long enough")
    samples, changes = (np.concatenate(part) for part in zip(*drives, strict=True))
    share = np.concatenate([one[:, UNIT] ** 2 / np.sum((moved[:, -1] * one[:, UNIT]) ** 2) for one, moved in drives])
    regressors = samples[:, :REGRESSORS]
    weighted = regressors.T * share
    weights = np.linalg.solve(weighted @ regressors + RIDGE * np.eye(REGRESSORS), weighted @ changes).T
    activity = np.stack([np.ones(len(samples)), np.minimum(samples[:, ACTIVITY], LIMITS[0])], axis=1)
    return weights, np.array([_spread(activity, error) for error in np.abs(changes - regressors @ weights.T).T])


def _spread(activity: Floats, error: Floats) -> Floats:
    line = np.ones(2)
    for _ in range(10):  # the errors scatter in proportion to their size
        size = activity @ line
        line = np.maximum(np.linalg.lstsq(activity / size[:, None], error / size)[0], 1e-3)
    return line * float(np.quantile(error / (activity @ line), COVERED)) / 2


def source(weights: Floats, spread: Floats) -> str:
    lines = ['"""Written by `python -m handrail.training.wheel`. One row for each horizon, from 0.1 to 1 s."""']
    lines += ["", "import numpy as np", ""]
    for name, rows in (("WEIGHTS", weights), ("SPREAD", spread)):
        lines += [f"{name} = np.array(", "    [", *(f"        {row}," for row in rows.round(3).tolist()), "    ]", ")"]
    return "\n".join(lines)


def _drives(folder: Path) -> Iterator[Drive]:
    for path in logs_in(folder):
        with open_log(path) as log:
            config = load_config(overrides=log.settings)
            log.configure(config)
            sees = Perception(config)
            yield observe(config, ((sees.step(frame, Decision()), log.by_hand()) for frame in log.frames(config)))


if __name__ == "__main__":
    run_script(lambda folder: source(*fit(list(_drives(folder)))), "give one folder of logs")
