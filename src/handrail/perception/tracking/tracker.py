"""The life of the tracks: each frame they are moved on, matched with the reports, corrected, begun and ended."""

import numpy as np

from handrail.config import Config
from handrail.models.kernel import kernel
from handrail.models.reported import NO_ID
from handrail.perception.odometry import Move
from handrail.perception.tracking.association import associate
from handrail.perception.tracking.existence import Terms, first_evidence, terms_of, weigh
from handrail.perception.tracking.kalman import predict, start
from handrail.perception.tracking.memory import (
    ACCELERATION,
    NONE,
    TRACK,
    VELOCITY,
    Memory,
    Report,
    Reports,
    Track,
    in_axes_of,
    set_state,
    state,
    take_box,
    take_description,
)
from handrail.perception.tracking.noise import (
    Sensor,
    assess_noise,
    expect_noise,
    learn_noise,
    learn_sensor,
    unknown_sensor,
)
from handrail.perception.tracking.update import take_given_acceleration, update
from handrail.signals.scene import Car

OWN_IDS = 1_000_000  # from here on, for a track whose sensor gives it no id, or one that is taken
NEW_MEASUREMENT = 1e-4  # s; a report that is stamped no later than this after the last is the same one again
BRAKING = 1.0  # m/s2
_ROW = np.dtype((np.void, TRACK.itemsize))  # joining rows of bytes is far faster than joining them field by field


class Tracker:
    """`tracks` is an array of `TRACK`, sorted by id."""

    def __init__(self, config: Config) -> None:
        self.terms, self._sensor = terms_of(config), unknown_sensor()
        self.tracks, self._last_id = np.zeros(0, TRACK), OWN_IDS

    def step(self, reports: Reports, car: Car, move: Move, now: float, dt: float, acting: bool) -> None:
        """`move` is our own since the last step."""
        tracks, heard, ended = self.tracks, 0, 0
        if len(tracks):
            _move_on(tracks, self._sensor, move.turn, move.travel, dt)
            associate(tracks, reports)
            heard, ended = _follow(tracks, reports, self._sensor, now, dt, acting, self.terms)
        if heard < len(reports):
            born = np.zeros(len(reports) - heard, TRACK)
            _begin(born, reports.compress(~reports["claimed"]), tracks, self._sensor, now, car.speed, self.terms)
            self.tracks = self._joined(tracks.compress(tracks["alive"]), born)
        elif ended:
            self.tracks = tracks.compress(tracks["alive"])

    def _joined(self, tracks: Memory, born: Memory) -> Memory:
        taken = {NO_ID, *tracks["id"].tolist()}
        for row, wanted in enumerate(born["id"].tolist()):
            while wanted in taken:
                wanted = born["id"][row] = self._last_id = self._last_id + 1
            taken.add(wanted)
        tracks = np.concatenate([tracks.view(_ROW), born.view(_ROW)]).view(TRACK)
        return tracks.take(np.argsort(tracks["id"]))


@kernel
def _move_on(tracks: Memory, sensor: Sensor, turn: complex, travel: complex, dt: float) -> None:
    for track in tracks:
        assess_noise(track, sensor)
        predict(track, turn, travel, dt)


@kernel
def _follow(
    tracks: Memory, reports: Reports, sensor: Sensor, now: float, dt: float, acting: bool, terms: Terms
) -> tuple[int, int]:
    """Returns how many have a report, and how many have ended."""
    heard, ended, longest = 0, 0, 0.0
    for track in tracks:
        heard += track["report"] != NONE
    for track in tracks:
        track["interval"] = track["sound_for"] = 0.0
        interval = 0.0 if track["report"] == NONE else _hear(track, reports[track["report"]], now)
        fits = interval > 0 and update(track, reports[track["report"]], interval, sensor)
        if heard and not interval:
            learn_noise(track, sensor, (0j, 0j))
        if track["report"] == NONE:
            _coast(track, dt)
        track["alive"] = weigh(track, interval if fits else 0.0, now, dt, acting, terms)
        ended, longest = ended + (not track["alive"]), max(longest, interval)
    learn_sensor(sensor, tracks, longest)
    return heard, ended


@kernel
def _begin(
    born: Memory, reports: Reports, known: Memory, sensor: Sensor, now: float, speed: float, terms: Terms
) -> None:
    """A track for each report. Its id is only a wish."""
    for row in range(len(born)):
        track, report = born[row], reports[row]
        take_description(track, report)
        take_box(track, report, report["facing"])
        track["id"], track["reported"] = report["label"], now
        track["first_seen"] = track["measured"] = now - report["age"]
        expect_noise(track, report, sensor)
        assess_noise(track, sensor)
        start(track, report)
        first_evidence(track, known, speed, terms)
        if report["parent"] != NONE:
            _inherit(track, known[report["parent"]])
        take_given_acceleration(track, report)


def _inherit(track: Track, parent: Track) -> None:
    """A box that splits or merges is no new object."""
    track["evidence"], track["first_seen"] = parent["evidence"], parent["first_seen"]
    track["from_cover"], track["popped_up"] = parent["from_cover"], parent["popped_up"]
    track["moved_across"] = parent["moved_across"]
    set_state(track, ACCELERATION, state(parent, ACCELERATION))
    if parent["report"] == NONE:
        track["id"], parent["alive"] = parent["id"], False


def _hear(track: Track, report: Report, now: float) -> float:
    """Note what the sensor says of it. Returns the time since its last report, or 0 if this is no new one."""
    take_description(track, report)
    track["reported"], interval = now, now - report["age"] - track["measured"]
    if interval <= NEW_MEASUREMENT:
        return 0.0
    track["measured"] += interval
    return interval


def _coast(track: Track, dt: float) -> None:
    """Unseen, one who was braking brakes to a stop. Any other acceleration is not trusted to go on."""
    velocity = state(track, VELOCITY)
    speed, slowing = abs(velocity), -in_axes_of(velocity, state(track, ACCELERATION)).real
    braking = slowing > BRAKING * speed
    stopped = braking and slowing * dt > speed * speed
    if stopped:
        set_state(track, VELOCITY, 0j)
    if stopped or not braking:
        set_state(track, ACCELERATION, 0j)
