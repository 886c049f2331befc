"""Which report belongs to which track. Motion decides, and the sensor's id is a hint."""

import math

import numpy as np

from handrail.models.assignment import cheapest_assignment
from handrail.models.kernel import Ints1, Written2, kernel
from handrail.models.reported import NO_ID
from handrail.perception.tracking.memory import (
    NONE,
    POSITION,
    VELOCITY,
    Memory,
    Report,
    Reports,
    Track,
    in_axes_of,
    reported,
    state,
)
from handrail.signals.scene import UNKNOWN

# Standard deviations beside the filter's own, for a box that was fitted anew: m and m/s, and a share of its width.
REFIT, REFIT_PER_WIDTH = (0.15, 0.6), 0.2
# Each of these is a squared distance in standard deviations.
CLOSE_FIT = 9.0  # a report with the track's id that fits this well needs no comparing with the others
GATE = 25.0
OTHER_ID, OTHER_KIND = 4.0, 9.0
WRONG_SPEED = 12.0  # the most that the velocity counts for under the same id: a radar's can be wrong for a moment
IDENTITY_JUMP = 3.0, 0.05  # m, and a share of the range, beyond which the same id stands for something else
INSIDE = 0.2  # m by which a piece's centre may lie outside the box that it came from
SAME_VELOCITY = 1.5  # m/s


def associate(tracks: Memory, reports: Reports) -> None:
    """Set each track's `report`, and each report's `claimed` and `parent`."""
    if _match_by_id(tracks, reports):
        return
    rows, columns = np.flatnonzero(tracks["report"] == NONE), np.flatnonzero(~reports["claimed"])
    if len(rows):
        cost = np.empty((len(rows), len(columns)))
        _fill_costs(cost, tracks, rows, reports, columns)
        for row, column in cheapest_assignment(cost):
            if cost[row, column] < GATE:
                tracks[rows[row]]["report"], reports[columns[column]]["claimed"] = columns[column], True
    _find_parents(tracks, reports)


@kernel
def _match_by_id(tracks: Memory, reports: Reports) -> bool:
    """An id that two reports or two tracks share tells nothing. Returns whether every report has been claimed."""
    claimed = 0
    for track in tracks:
        label, found, holders, track["report"] = track["label"], NONE, 0, NONE
        for row in range(len(reports)):
            if reports[row]["label"] == label:
                found, holders = row, holders + 1
        for other in tracks:
            holders += other["label"] == label
        if holders == 2 and found != NONE and label != NO_ID:
            report = reports[found]
            if _misfit(track, report, POSITION) + _misfit(track, report, VELOCITY) < CLOSE_FIT:
                track["report"], report["claimed"], claimed = found, True, claimed + 1
    return claimed == len(reports)


@kernel
def _fill_costs(cost: Written2, tracks: Memory, rows: Ints1, reports: Reports, columns: Ints1) -> None:
    for row in range(len(rows)):
        for column in range(len(columns)):
            cost[row, column] = min(_cost(tracks[rows[row]], reports[columns[column]]), GATE)


def _cost(track: Track, report: Report) -> float:
    position, velocity = _misfit(track, report, POSITION), _misfit(track, report, VELOCITY)
    # Of two tracks that fit alike, the one that is known more exactly is the likelier.
    vague = math.log(_variance(track, 0, POSITION) * _variance(track, 1, POSITION) + 1.0)
    if track["label"] != report["label"] or report["label"] == NO_ID:
        return position + velocity + vague + OTHER_ID + (0.0 if _alike(track, report) else OTHER_KIND)
    place = _now(report, POSITION)
    within_reach = abs(place - state(track, POSITION)) < IDENTITY_JUMP[0] + IDENTITY_JUMP[1] * abs(place)
    return min(position + min(velocity, WRONG_SPEED) + vague, GATE - 1 if within_reach else math.inf)


def _misfit(track: Track, report: Report, part: int) -> float:
    apart = _now(report, part) - state(track, part)
    return apart.real**2 / _variance(track, 0, part) + apart.imag**2 / _variance(track, 1, part)


def _variance(track: Track, axis: int, part: int) -> float:
    refit = REFIT[part] ** 2 + ((REFIT_PER_WIDTH * track["width"]) ** 2 if part == POSITION else 0.0)
    return track["covariance"][axis, part, part] + track["white"][axis, part] + track["lasting"][axis, part] + refit


def _now(report: Report, part: int) -> complex:
    return reported(report, part) + (reported(report, VELOCITY) * report["age"] if part == POSITION else 0j)


def _alike(track: Track, report: Report) -> bool:
    return track["kind"] == report["kind"] or track["kind"] == UNKNOWN or report["kind"] == UNKNOWN


@kernel
def _find_parents(tracks: Memory, reports: Reports) -> None:
    """It must be done before a track takes the size of one of its pieces."""
    for report in reports:
        best = -math.inf
        for row in range(0 if report["claimed"] else len(tracks)):
            track = tracks[row]
            apart = _now(report, POSITION) - state(track, POSITION)
            overlap = _inside(apart, track) or _inside(apart, report)
            together = abs(reported(report, VELOCITY) - state(track, VELOCITY)) < SAME_VELOCITY
            if overlap and together and _alike(track, report) and track["evidence"] > best:
                report["parent"], best = row, track["evidence"]


def _inside(apart: complex, box: Track) -> bool:
    point = in_axes_of(box["facing"], apart)
    return abs(point.real) < 0.5 * box["length"] + INSIDE and abs(point.imag) < 0.5 * box["width"] + INSIDE
