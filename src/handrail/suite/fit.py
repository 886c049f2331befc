"""Fits the futures to recorded traffic: `python -m handrail.suite.fit FOLDER`, of CommonRoad recordings.

The figures are those under which the places that road users really went to are likeliest. They are fitted on the tuning
part of the folder, and scored on the other.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from handrail.behaviour.stage import Behaviour
from handrail.config import Config, load_config
from handrail.errors import InputError, run_script
from handrail.frame import Decision
from handrail.logs.commonroad import Drive, drives, read_recording
from handrail.logs.formats import logs_in
from handrail.models.centre_line import line_of
from handrail.perception.stage import Perception
from handrail.signals.arrays import STEP, Floats, Vectors
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.futures import SIGMA_ACROSS, SIGMA_ALONG, YAW, X, Y
from handrail.signals.scene import Scene
from handrail.suite.markdown import as_table
from handrail.suite.real.cases import part_of
from handrail.threat.assumptions import ASSUMED, Assumptions
from handrail.threat.contact import LOGISTIC
from handrail.threat.forecaster import Forecaster
from handrail.threat.own import Own, own_car

# These recordings hold no walker and no emergency stop, and hardly anyone in them has to give way. Left free, the fit
# would also believe no braking at all, since in such traffic it seldom lasts.
FITTED = "odds", "stubborn", "steering_scale", "overstep", "intention_power"
HORIZONS = np.array([1.0, 2.0, 3.0])  # s
SEATS, EVERY = 3, 8  # cars of each recording from which the others are watched; and frames between samples
PRIOR_SIGMA = 0.7  # of a figure's logarithm, so that one which the data do not tell stays where it began
STRAY = 1e-5  # 1/m2, the density of a road user whom no future foresaw
_STEPS = np.rint(HORIZONS / STEP).astype(int)


class Sample(NamedTuple):
    config: Config
    scene: Scene
    behaviour: BehaviourEstimate
    own: Own
    line: Floats
    places: Vectors  # of each track at each horizon, in the car's present frame; NaN where that is not known


def watch(drive: Drive, settings: Mapping[str, Any] | None = None) -> Iterator[Sample]:
    config = load_config(overrides={**drive.settings(), **(settings or {})})
    perception, behaviour, estimate = Perception(config), Behaviour(config), BehaviourEstimate()
    for index, frame in enumerate(drive.frames()):
        scene = perception.step(frame, Decision())
        if index % EVERY == EVERY - 1 and scene.usable and len(scene.tracks):
            places = np.array([drive.places(track, index, HORIZONS) for track in scene.tracks.label.tolist()])
            yield Sample(config, scene, estimate, own_car(config, scene, False), line_of(scene.road), places)
        estimate = behaviour.step(scene)


def log_densities(samples: Sequence[Sample], assumed: Assumptions) -> Floats:
    """One for each road user with a future, and each horizon at which it was still recorded."""
    forecaster, parts, first = Forecaster(samples[0].config, assumed), [], 0
    for _, scene, behaviour, own, line, places in samples:
        futures = forecaster.traffic(scene, behaviour, own, line, STEP)
        states = futures.states[..., _STEPS]
        parts.append((first + futures.row, futures.weight, futures.doubt, states, places[futures.row]))
        first += len(places)
    users, weights, doubts, states, places = map(np.concatenate, zip(*parts, strict=True))
    error = (places - states[:, X] - 1j * states[:, Y]) * np.exp(-1j * states[:, YAW])
    density = _logistic(error.real, states[:, SIGMA_ALONG])
    density *= _logistic(error.imag, np.hypot(states[:, SIGMA_ACROSS], doubts[:, None]))
    mixed, counted = np.zeros((first, len(HORIZONS))), np.bincount(users, weights, first) > 0
    np.add.at(mixed, users, weights[:, None] * density)
    return np.log(mixed[counted][np.isfinite(mixed[counted])] + STRAY)


def _logistic(error: Floats, sigma: Floats) -> Floats:
    """The density that goes with `contact.below`."""
    tail = np.exp(-LOGISTIC * np.abs(error) / sigma)
    return LOGISTIC / sigma * tail / (1 + tail) ** 2


def fit(samples: Sequence[Sample], start: Assumptions = ASSUMED, names: Sequence[str] = FITTED) -> Assumptions:
    def changed(logarithms: Floats) -> Assumptions:
        factors = zip(names, np.exp(logarithms).tolist(), strict=True)
        return start._replace(**{name: getattr(start, name) * factor for name, factor in factors})

    def misfit(logarithms: Floats) -> float:
        # One road user's horizons and its samples in a row are far from independent.
        evidence = log_densities(samples, changed(logarithms)).sum() / len(HORIZONS) ** 2
        return float(0.5 * (logarithms**2).sum() / PRIOR_SIGMA**2 - evidence)

    options = {"eps": 0.02, "ftol": 1e-4, "maxiter": 30}
    return changed(minimize(misfit, np.zeros(len(names)), method="L-BFGS-B", options=options).x)


def samples_of(folder: Path, part: str, settings: Mapping[str, Any] | None = None) -> list[Sample]:
    files = [path for path in logs_in(folder) if path.suffix.lower() == ".xml" and part_of(path.name) == part]
    seats = (drive for path in files for drive in sorted(drives(read_recording(path)), key=len, reverse=True)[:SEATS])
    if not (samples := [sample for drive in seats for sample in watch(drive, settings)]):
        raise InputError(f"{folder} holds no CommonRoad recording with traffic in the part '{part}'")
    return samples


def main(folder: Path) -> str:
    tuning, report = samples_of(folder, "tuning"), samples_of(folder, "report")
    both = ASSUMED, fit(tuning)
    rows = [[name, *(f"{getattr(one, name):.3g}" for one in both)] for name in FITTED]
    for part, samples in (("tuning", tuning), ("report", report)):
        densities = [log_densities(samples, one) for one in both]
        means = (f"{one.mean():.3f}" for one in densities)
        rows.append([f"Mean log density of {len(densities[0])} places, {part}", *means])
    return as_table([["Figure", "In use", "Fitted"], *rows])


if __name__ == "__main__":
    run_script(main, "give one folder of CommonRoad recordings")
