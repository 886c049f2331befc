"""What the report shows of one moment, as rounded numbers that JSON can hold."""

import math
from typing import Any

import numpy as np

from handrail.config import Config
from handrail.config.car import VehicleConfig
from handrail.report.futures import weighed
from handrail.report.lead import gap
from handrail.report.picture import picture
from handrail.signals.arrays import Floats
from handrail.signals.calibration import CALIBRATED, Calibration
from handrail.signals.cycle import Cycle
from handrail.signals.scene import KINDS
from handrail.signals.threat import Threat
from handrail.threat.safe_set.polytopes import safe_set
from handrail.threat.safe_set.problem import applies, build_problem, mean_driver

CONTROLS = ("t", "x", "y", "yaw", "travelled", "speed", "steer", "overlay", "pedal", "brake", "risk")
ESTIMATES = (
    *("t", "offset", "brakeThreat", "steerThreat", "toCollision", "toLine", "gap"),
    *("offsetGain", "headingGain", "preview", "offsetGainSd", "headingGainSd", "previewSd"),
    *("normal", "aggressive", "drowsy", "ownDrowsy", "atStake", "threshold"),
)
_CUT_HEADINGS = np.linspace(-0.25, 0.25, 201)  # rad
_CUT_POINTS = 14  # on each side of the outline


def rounded(value: Any, digits: int) -> float | None:
    try:
        return round(float(value), digits) if math.isfinite(value) else None
    except (TypeError, OverflowError):  # a frame may hold anything
        return None


def estimates(time: float, cycle: Cycle, vehicle: VehicleConfig) -> list[float | None]:
    """One row of `ESTIMATES`."""
    threat, driver, behaviour, request = cycle.threat, cycle.driver, cycle.behaviour, cycle.request
    measures, road, tracks = threat.measures, threat.scene.road, threat.scene.tracks
    trust = [math.nan] * 3
    known = {number: row for row, number in enumerate(behaviour.id.tolist())}
    for row in [measures.row] * (0 <= measures.row < len(tracks)) + np.hypot(tracks.x, tracks.y).argsort().tolist():
        if tracks.id[row] in known:
            trust = behaviour.trust[known[tracks.id[row]]].tolist()
            break
    values = (
        *(time, road.offset if road.seen else math.nan, measures.brake_threat, measures.steer_threat),
        *(measures.time_to_collision, measures.time_to_line_crossing, gap(threat, vehicle)),
        *(driver.offset_gain, driver.heading_gain, driver.preview_time, *np.sqrt(np.abs(driver.covariance.diagonal()))),
        *(*trust, behaviour.own_drowsy),
        *((request.at_stake, request.threshold) if request.threshold else (math.nan, math.nan)),
    )
    return [rounded(value, 5 if "Gain" in name else 3) for name, value in zip(ESTIMATES, values, strict=True)]


def view(time: float, cycle: Cycle, config: Config, with_cut: bool) -> dict[str, Any]:
    """The bird's-eye view. Lengths are flat lists of centimetres, and angles of centiradians unless named."""
    threat, decision = cycle.threat, cycle.decision
    seen, tracks, road = picture(threat, cycle.request), threat.scene.tracks, threat.scene.road
    rows = seen.rows.tolist()
    return {
        "t": round(time, 3),
        "centre": _hundredths(seen.centre * (1.0, 1.0, 10.0)),  # its direction in milliradians
        "lines": [[rounded(offset, 2), str(marking)] for offset, marking in seen.lines],
        "ids": [str(number) for number in tracks.id[seen.rows].tolist()],  # JavaScript's numbers hold only 53 bits
        "kinds": [str(KINDS[kind]) for kind in tracks.kind[seen.rows].tolist()],
        "objects": _hundredths(seen.objects),
        "hazard": rows.index(threat.measures.row) if threat.measures.row in rows else -1,
        "course": _hundredths(seen.course),
        "plan": _hundredths(seen.plan),
        "corridor": _hundredths(seen.corridor),
        "reaches": _hundredths(seen.reaches),
        "futures": [
            {
                "id": str(tracks.id[row]) if row >= 0 else None,
                "kind": str(KINDS[tracks.kind[row]]) if row >= 0 else None,
                "contact": rounded(threat.chance[row], 2) if row >= 0 else None,
                "manner": manner,
                "weight": rounded(weight, 2),
                "path": _hundredths(path),
            }
            for row, manner, weight, path in weighed(threat)
        ],
        "calibration": _calibration(threat.scene.calibration),
        "cut": _safe_set_cut(config, threat) if with_cut else None,
        "state": [rounded(road.offset, 3), rounded(math.degrees(road.heading), 2)] if road.seen else None,
        "steering": bool(threat.driver.steering),
        "reason": decision.reason,
        "diagnostic": decision.diagnostic,
        "overridden": bool(decision.overridden),
    }


def evidence(cycle: Cycle, vehicle: VehicleConfig) -> str:
    """The state of things when a warning or an intervention began, in words."""
    threat = cycle.threat
    car, measures = threat.scene.car, threat.measures
    facts = []
    if math.isfinite(measures.time_to_collision):
        facts.append(f"{measures.time_to_collision:.1f} s from a collision")
    if measures.time_to_line_crossing < 3.0 and measures.line_side:
        facts.append(
            f"{measures.time_to_line_crossing:.1f} s from the {'left' if measures.line_side > 0 else 'right'} line"
        )
    text = f"At {3.6 * car.speed:.0f} km/h{', ' * bool(facts)}{' and '.join(facts)}."
    if measures.row >= 0:
        text += f" The gap was {gap(threat, vehicle):.1f} m."
    if measures.brake_threat > 1.0:
        text += " Braking alone could no longer avoid it."
    elif measures.brake_threat >= 0.2:
        text += f" Avoiding it took {100 * measures.brake_threat:.0f} % of full braking."
    if measures.row >= 0:
        text += (
            f" The driver was braking at {car.brake:.1f} m/s²." if car.brake > 0.1 else " The driver was not braking."
        )
    if not threat.driver.steering:
        text += " The driver had stopped steering."
    elif not threat.safe:
        text += " This driver was predicted not to keep the lane."
    return text + _stakes(cycle)


def _stakes(cycle: Cycle) -> str:
    risk, request = cycle.decision.risk, cycle.request
    text = f" The risk was {100 * risk:.0f} %." if risk > 0.0 else ""
    if cycle.decision.acting and request.threshold:
        text += f" Waiting put {100 * request.at_stake:.0f} % at stake, against a threshold of "
        text += f"{100 * request.threshold:.0f} %."
    return text


def _calibration(learned: Calibration) -> dict[str, list[float | None]]:
    """Each value with its standard deviation. An older run has none, and decodes to the defaults."""
    if learned.settings() == Calibration().settings():
        return {}
    sigmas = zip(CALIBRATED, learned.sigma, strict=True)
    return {name: [rounded(getattr(learned, name), 5), rounded(sigma, 5)] for name, sigma in sigmas}


def _safe_set_cut(config: Config, threat: Threat) -> list[int] | None:
    """Its outline over offset (cm) and heading (0.01°), at the car's present lateral speed and yaw rate."""
    if not applies(threat.scene):
        return None
    problem = build_problem(config, threat.scene, threat.driver.preview_time)
    region = safe_set(problem, mean_driver(threat.scene, threat.driver))
    # For each heading, every face bounds the offset from one side.
    slack = (region.limits - region.normals[:, :2] @ problem.state[:2])[:, None]
    slack = slack - region.normals[:, 2:3] * _CUT_HEADINGS
    lever = region.normals[:, 3]
    upper, lower, level = lever > 1e-12, lever < -1e-12, np.abs(lever) <= 1e-12
    left = (slack[upper] / lever[upper, None]).min(axis=0, initial=10.0)
    right = (slack[lower] / lever[lower, None]).max(axis=0, initial=-10.0)
    inside = np.flatnonzero((right <= left) & (slack[level] >= 0.0).all(axis=0))
    if len(inside) > _CUT_POINTS:
        inside = inside[np.linspace(0, len(inside) - 1, _CUT_POINTS).round().astype(int)]
    heading = np.degrees(_CUT_HEADINGS[inside])
    return _hundredths(np.column_stack((np.r_[left[inside], right[inside][::-1]], np.r_[heading, heading[::-1]])))


def _hundredths(values: Floats) -> list[int]:
    if not np.abs(values).max(initial=0.0) < 1e6:
        return []
    return np.rint(100.0 * values).astype(np.int64).ravel().tolist()
