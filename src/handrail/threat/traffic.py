"""A few weighted futures for each road user.

One keeps on with what it is doing. One that nears a line may also keep to its side, or stop short: the more effort that
would now take, the less likely it is. A lead may brake hard.
"""

import math
from typing import NamedTuple

import numpy as np

from handrail.models.kernel import Floats1, Floats2, Floats3, kernel
from handrail.models.road_frame import at_station
from handrail.signals.arrays import STEPS, Floats, Ints
from handrail.signals.behaviour import BehaviourEstimate
from handrail.signals.futures import (
    BRAKES_HARD,
    HEADING,
    KEEPS_ON,
    KEEPS_SIDE,
    OFFSET,
    SPEED,
    STATES,
    STATION,
    STOPS_SHORT,
    YAW,
    X,
    Y,
)
from handrail.signals.scene import Tracks
from handrail.threat.assumptions import Assumptions
from handrail.threat.moves import (
    QUARTER,
    begin_at,
    believed,
    fill_drift,
    fill_settling,
    fill_speeds,
    lay_along_road,
    lay_arc,
    odds_against,
    room_to_line,
    to_next_centre,
)
from handrail.threat.own import Own
from handrail.threat.road_user import (
    TURNING_SPEED,
    Situation,
    Track,
    clear_of_us,
    follows_us,
    sideways_speed,
    track_at,
    within_reach,
)
from handrail.threat.spreads import fill_spread, habit_of

MOST_FUTURES = 3  # of one road user
FOLLOWING = 0.52  # sine of the angle to the lane up to which a vehicle that goes our way follows it
FOLLOWING_CLOSELY = 0.17  # the same for one that is oncoming and may turn across, and for all where no lane is seen
BRISK = 2.0  # m/s2, the most speeding up that is expected to last
TIGHTEST_TURN = 0.2  # 1/m


class Choice(NamedTuple):
    """What a road user may do in place of keeping on."""

    manner: int
    odds: float


def stand(states: Floats2, track: Track) -> None:
    for k in range(STEPS):
        states[X, k], states[Y, k], states[YAW, k], states[SPEED, k] = track.x, track.y, track.yaw, 0.0
        states[STATION, k], states[OFFSET, k], states[HEADING, k] = track.station, track.offset, track.heading


def follow_road(states: Floats2, step: float, line: Floats2, track: Track) -> None:
    lay_along_road(states, step, line, track.station, math.copysign(1.0, track.along), track.heading)
    begin_at(states, track.x, track.y)


def keep_side(states: Floats2, line: Floats2, situation: Situation) -> float:
    """Fills a future that has its speeds already, in which the sideways move ends. Gives its odds."""
    step, track, habit, doubt, own, assumed = situation
    across, half, oncoming = sideways_speed(track, own), 0.5 * track.width, track.along < 0
    toward, (side, boundary) = math.copysign(1.0, across), clear_of_us(track, own, assumed)
    nearing, prior = side * across < 0, assumed.oncoming_odds if oncoming else assumed.odds
    room, to_us = side * track.offset - half - boundary, abs(track.offset - own.offset) - half - own.half_width
    if own.seen and not (nearing and room > 0):
        room = room_to_line(toward * track.offset, half, own.width) + assumed.overstep
    elif not (own.seen or nearing or oncoming):
        room = assumed.berth
    if nearing and not oncoming and abs(track.station) < 0.5 * track.length + 2 * own.half_length:
        room = max(room, to_us - 0.6 * assumed.berth)  # someone abreast sees us, and goes by us and not by the line
    room += doubt * oncoming

    # A tracker's velocity is now and then wrong by far more than it states, and more often than such a swerve is real.
    sure = max(abs(across) - assumed.outlier * math.sqrt(track.variance_vy), 0.0)
    speeding = believed(toward * track.gain_across, noise_of(track.variance_ay, assumed.still_acceleration, assumed))
    speeding *= sure / max(abs(across), 1e-6)
    effort = sure**2 / (1 + abs(track.along) / math.hypot(track.along, track.across)) / max(room, 1e-3) + speeding
    to_go = min(0.5 * across**2 / assumed.steering_scale, max(room, 0.0))
    end, duration = track.offset + toward * to_go, max(2 * to_go / max(abs(across), 1e-6), step)
    if oncoming and not own.seen and abs(across) < -track.along:  # nothing tells that it has left its side
        duration = max(track.station / (own.speed - track.along), 2 * step)
        effort = 2 * (sure * nearing * duration - to_us - doubt) / duration**2
        end = side * max(side * end, boundary + half)
    elif room <= 0:
        prior = 0.0
    elif oncoming and own.seen and 0.5 * own.width < side * end < own.width:
        # As far as the road is in doubt, it is likelier to be in the middle of its own lane.
        end, duration = side * min(side * end + doubt, own.width), max(duration, assumed.reaction)
    fill_settling(states, step, track.offset, across, end, duration)
    follow_road(states, step, line, track)
    intent = max(habit.to_left if across * track.along > 0 else habit.to_right, habit.turning)
    return odds_against(prior / intent, effort, assumed.steering_scale, assumed.stubborn)


def on_the_road(futures: Floats3, line: Floats2, situation: Situation) -> Choice:
    """Fills the first future and, for a vehicle that moves across the road or comes at us, the second."""
    step, track, _, _, own, _ = situation
    across = sideways_speed(track, own)
    outward = math.copysign(1.0, across) * track.offset
    to_go = to_next_centre(outward, own.width) if own.seen else -outward if outward < 0 else own.width
    fill_drift(futures[0], step, track.offset, across, to_go)
    follow_road(futures[0], step, line, track)
    if abs(across) < 0.05 and (own.seen or track.along > 0):
        return Choice(KEEPS_ON, 0.0)
    futures[1, SPEED] = futures[0, SPEED]
    return Choice(KEEPS_SIDE, keep_side(futures[1], line, situation))


def off_the_road(futures: Floats3, line: Floats2, situation: Situation) -> Choice:
    """The same for one that crosses, turns or walks: on an arc that ends square to the road, or along it."""
    step, track, _, _, own, assumed = situation
    speed, direction = math.hypot(track.vx, track.vy), math.atan2(track.vy, track.vx)
    noise = noise_of(max(track.variance_ax, track.variance_ay), assumed.still_acceleration, assumed)
    turning = believed((track.vx * track.ay - track.vy * track.ax) / speed, noise) * (not track.walks)
    curvature = np.full(STEPS, min(max(turning / speed**2, -TIGHTEST_TURN), TIGHTEST_TURN))
    done = (math.copysign(1.0, turning) * math.atan2(track.across, track.along)) % QUARTER
    start, to_turn = (track.x, track.y, track.yaw, track.station), QUARTER - done if done < QUARTER - 0.1 else 0.0
    lay_arc(futures[0], step, line, start, direction, curvature, to_turn)

    side, boundary = clear_of_us(track, own, assumed)
    entry, stopping = way_to_line(futures[0], step, track, side, boundary), 0.0
    if entry == math.inf:
        return Choice(KEEPS_ON, 0.0)
    slowing = believed(-(track.vx * track.ax + track.vy * track.ay) / speed, noise)
    if entry:
        sure = max(speed - assumed.outlier * math.sqrt(track.variance_vy) * (not track.walks), 0.0)
        scale = assumed.walking_scale if track.walks else assumed.braking_scale
        # Someone who is already crossing the next lane has passed the usual place to stop.
        kerb = own.left if side > 0 else own.right
        prior = assumed.odds
        if own.seen and kerb > max(own.width, side * track.offset):
            prior = assumed.committed_odds if track.walks else math.sqrt(assumed.odds)
        stopping = odds_against(prior, 0.5 * sure**2 / entry - max(slowing, 0.0), scale, assumed.stubborn)
    if not (track.walks or own.turning) and min(abs(track.along), abs(track.vx)) > 0.45 * speed:
        futures[1, SPEED] = futures[0, SPEED]
        straightening = keep_side(futures[1], line, situation)
        if straightening > max(stopping, assumed.stubborn):
            return Choice(KEEPS_SIDE, straightening)
    if entry:
        fill_speeds(futures[1], step, speed, -max(0.5 * speed**2 / entry, slowing), math.inf)
        lay_arc(futures[1], step, line, start, direction, curvature, to_turn)
    return Choice(STOPS_SHORT, stopping)


def way_to_line(states: Floats2, step: float, track: Track, side: float, boundary: float) -> float:
    """How far it goes until its body reaches the boundary; 0 if it is over already, and infinite if it never is."""
    travel = before = 0.0
    for k in range(STEPS):
        heading = states[HEADING, k]
        half = 0.5 * (track.length * abs(math.sin(heading)) + track.width * abs(math.cos(heading)))
        room, moved = side * states[OFFSET, k] - half - boundary, 0.5 * (states[SPEED, k - 1] + states[SPEED, k]) * step
        if room <= 0:
            return travel + moved * before / (before - room) if k else 0.0
        travel, before = travel + moved * (k > 0), room
    return math.inf


def meeting_station(states: Floats2, step: float, own: Own) -> float:
    """Where our car is when it is nearest."""
    station, least = 0.0, math.inf
    for k in range(STEPS):
        ours = own.way * own.speed * k * step
        apart = math.hypot(states[STATION, k] - ours, states[OFFSET, k])
        if apart < least:
            station, least = ours, apart
    return station


def noise_of(variance: float, least: float, assumed: Assumptions) -> float:
    return math.sqrt(least**2 + assumed.noise**2 * variance)


def futures_of(futures: Floats3, line: Floats2, situation: Situation) -> tuple[Choice, float]:
    """Fills up to three. Gives the second's manner and odds, and the probability of the third, a hard stop."""
    step, track, _, _, own, assumed = situation
    seen_speed = math.hypot(track.vx, track.vy)
    speed = believed(seen_speed, noise_of(max(track.variance_vx, track.variance_vy), assumed.still_speed, assumed))
    if speed < 0.1:
        stand(futures[0], track)
        return Choice(KEEPS_ON, 0.0), 0.0
    swing = math.copysign(1.0, track.across) * track.gain_across * (-TURNING_SPEED < track.along < 0) * own.seen
    askew = min(abs(math.sin(track.heading)), abs(track.across) / seen_speed)
    askew += min(assumed.wheel_hold * max(swing, 0.0) / seen_speed, 2 * askew)
    follows = not track.walks and askew < (FOLLOWING if own.seen and track.along > 0 else FOLLOWING_CLOSELY)
    follows = follows and (track.along > 0 or not own.turning)

    gain = (track.vx * track.ax + track.vy * track.ay) / seen_speed
    gain = believed(gain, noise_of(track.variance_ax, assumed.still_acceleration, assumed))
    if gain > 0:  # neither a walker nor someone behind keeps speeding up toward us
        gain = min(gain, BRISK) * speed / seen_speed * (not track.walks and track.station > 0)
    if not follows:
        fill_speeds(futures[0], step, speed, gain, math.inf if gain < 0 else assumed.pedal_hold)
        return off_the_road(futures, line, situation), 0.0
    speed *= abs(track.along) / seen_speed
    fill_speeds(futures[0], step, speed, gain, math.inf if gain < 0 else assumed.pedal_hold)
    choice = on_the_road(futures, line, situation)
    leads = track.along > 0 and track.station > 0 and abs(track.offset - own.offset) < 0.5 * own.width

    hard = max(assumed.hard_share * min(-gain / assumed.still_acceleration, 1.0), assumed.sudden_share)
    if not leads or -gain >= assumed.hard_braking:
        return choice, 0.0
    futures[2, OFFSET] = futures[0, OFFSET]
    fill_speeds(futures[2], step, speed, -assumed.hard_braking, math.inf)
    follow_road(futures[2], step, line, track)
    return choice, hard


@kernel
def predict_traffic(
    tracks: Tracks,
    behaviour: BehaviourEstimate,
    prior: Floats1,
    styles: Floats3,
    line: Floats2,
    road_sigma: Floats1,
    yaw_sigma: float,
    step: float,
    own: Own,
    assumed: Assumptions,
) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """The fields of `Futures`. `prior` is as for `habit_of`, and `styles` are the spreads of `style_spreads`."""
    near = [row for row in range(len(tracks.x)) if within_reach(track_at(tracks, row), own, step * (STEPS - 1))]
    most, count = MOST_FUTURES * len(near), 0
    rows, manners = np.empty(most, np.int64), np.empty(most, np.int64)
    weights, doubts, states = np.empty(most), np.empty(most), np.empty((most, STATES, STEPS))
    for row in near:
        track, first = track_at(tracks, row), count
        habit = habit_of(behaviour, tracks.id[row], tracks.kind[row], prior, assumed.intention_power)
        mounting = yaw_sigma * math.hypot(track.x, track.y)
        doubt = math.hypot(at_station(road_sigma, track.station), mounting)
        choice, hard = futures_of(states[first:], line, Situation(step, track, habit, doubt, own, assumed))
        if abs(track.along) < 1.5 * abs(track.across):  # it does not go by the road, so the road counts where we meet
            doubt = math.hypot(at_station(road_sigma, meeting_station(states[first], step, own)), mounting)
        keeps_on, counts = (1 - hard) / (1 + choice.odds), not follows_us(track, own)
        options = (KEEPS_ON, keeps_on), (choice.manner, keeps_on * choice.odds), (BRAKES_HARD, hard)
        for index in range(MOST_FUTURES):
            manner, weight = options[index]
            if weight > 0:
                if first + index != count:
                    states[count] = states[first + index]
                yields = manner in (KEEPS_SIDE, STOPS_SHORT)
                rows[count], manners[count], weights[count] = row, manner, weight * counts
                doubts[count] = 0.0 if yields and abs(track.offset - own.offset) > own.half_width else doubt
                doubts[count] *= assumed.spread
                fill_spread(states[count], step, track, habit, styles, yields, assumed)
                count += 1
    return rows[:count], manners[:count], weights[:count], doubts[:count], states[:count]
