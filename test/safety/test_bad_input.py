"""Safety rules 4 to 6, through the public interface."""

import dataclasses
import math
from dataclasses import replace
from random import Random

import pytest

from handrail import Assistant, DriverInput, Ego, Frame, Lane, Obstacle, Status, load_config
from handrail.controller.stage import MODES
from support.frames import CENTRED, DT, approach, cruising, decisions, run, times

BAD = (math.nan, math.inf, -math.inf, 1e12, -1e12, None, "fast")
FIELDS = [
    *(("ego", name) for name in ("speed", "yaw_rate", "acceleration", "lateral_speed", "time")),
    *(("driver", name) for name in ("steer", "brake", "throttle", "time")),
    *(("lane", name) for name in ("offset", "heading", "width", "distance", "curvature", "room_left", "time")),
    *(("obstacles", name) for name in ("x", "y", "yaw", "vx", "vy", "length", "width", "acceleration", "time")),
]
OPTIONAL = {("ego", "lateral_speed"), ("obstacles", "acceleration")}


def spoilt(frame, part, name, value):
    if part == "obstacles":
        return replace(frame, obstacles=(*frame.obstacles[:-1], replace(frame.obstacles[-1], **{name: value})))
    value = [value] if name in ("distance", "curvature") else value
    return replace(frame, **{part: replace(getattr(frame, part), **{name: value})})


@pytest.mark.parametrize(("part", "name"), FIELDS)
def test_a_bad_number_is_named_starts_nothing_and_is_forgotten(part, name):
    assistant, clock = Assistant(), iter(times(60))
    lead = (Obstacle(1, "car", x=30.0, vx=20.0),)
    for value in BAD:
        if value is None and (name == "time" or (part, name) in OPTIONAL):
            continue
        for _ in range(5):
            decision = assistant.step(cruising(next(clock), obstacles=lead))
        assert decision.status == Status.OK
        for _ in range(3):
            decision = assistant.step(spoilt(cruising(next(clock), obstacles=lead), part, name, value))
            assert not decision.acting and decision.status != Status.OK
            assert part.removesuffix("s") in decision.diagnostic


@pytest.mark.parametrize(
    "frame_at",
    [
        lambda time: approach(time, lane=None),
        lambda time: approach(time, lane=Lane(math.nan, 0.0)),
        lambda time: approach(time, lane=Lane(0.0, 0.0, distance=[0, 10], curvature=[0.0])),
        lambda time: approach(time, lane=Lane(0.0, 0.0, distance=[], curvature=[])),
        lambda time: approach(time, others=(Obstacle(8, x=math.nan),)),
    ],
)
def test_what_has_good_input_goes_on_working(frame_at):
    last = decisions(map(frame_at, times(2.2)))[-1]
    assert last.brake >= 5.0 and last.status == Status.DEGRADED and "car 7" in last.reason


@pytest.mark.parametrize("other", [7, 2**64 + 5, -3])
def test_a_shared_or_odd_id_hides_no_object(other):
    far = Obstacle(other, "car", x=-80.0, y=7.0, vx=20.0)
    assert decisions(replace(frame, obstacles=(far, frame.obstacles[0])) for frame in map(approach, times(2.2)))[
        -1
    ].brake


@pytest.mark.parametrize("lost", [{"obstacles": None}, {"obstacles": ()}, {"ego": None}, {"driver": None}])
def test_a_stop_goes_on_through_a_short_dropout(lost):
    result = run(
        tamper=lambda frame: replace(frame, **lost) if 2.0 <= frame.time < 2.4 else frame,
        duration=5,
        driver={"kind": "distracted"},
        actors=[{"station": 64}],
    )
    assert min(decision.brake for decision in result.decisions if 2.0 <= decision.time < 2.6) > 5.0
    assert not result.outcome.collision


def test_an_object_that_is_no_longer_reported_starts_nothing():
    frames = [approach(time) if time < 1.0 else cruising(time, obstacles=None) for time in times(3.0)]
    assert not any(decision.acting for decision in decisions(frames))


@pytest.mark.parametrize("jump", [-500.0, -0.2, 0.6, 86_400.0])
def test_after_a_jump_in_time_it_brakes_at_the_same_place(jump):
    def first_braking(frames):
        return next(index for index, decision in enumerate(decisions(frames)) if decision.brake)

    plain = [approach(time, contact=4.0) for time in times(3.5)]
    jumped = [replace(frame, time=frame.time + jump * (frame.time > 0.3)) for frame in plain]
    assert abs(first_braking(jumped) - first_braking(plain)) <= 1  # the tracker starts again, a little less sure


def test_repeated_and_late_frames_change_nothing():
    plain = [approach(time) for time in times(2.5)]
    mixed = [again for index, frame in enumerate(plain) for again in (frame, frame, plain[max(index - 2, 0)])]
    assert decisions(mixed)[::3] == decisions(plain)


def test_a_looping_bag_gives_the_same_decisions_each_time_round():
    lap = [approach(time) for time in times(2.5)]
    result = decisions(lap + lap)
    first, second = ([round(one.brake, 6) for one in result[at + 10 : at + len(lap)]] for at in (0, len(lap)))
    # The first lap leaves its calibration and the end of its braking, which may move the onset by a frame.
    assert any(first) and second[1:-1] in (first[:-2], first[1:-1], first[2:])


@pytest.mark.parametrize("mode", MODES)
def test_standstill_and_reverse_are_ordinary(mode):
    near, askew = (Obstacle(1, "car", x=5.0),), Lane(1.2, 0.3, left="edge", right="edge")
    frames = [cruising(time, 0.0 if time < 1 else 1 - time, askew, near, steer=0.3) for time in times(4.0)]
    result = decisions(frames, **{"controller.mode": mode})
    assert all(not decision.acting and decision.status == Status.OK for decision in result)


def test_a_failing_mode_falls_silent_and_says_why(monkeypatch):
    assistant = Assistant()
    monkeypatch.setattr(assistant._controller._mode, "step", lambda threat: 1 / 0)
    decision = assistant.step(cruising(0.0))
    assert decision.status == Status.OFF and "ZeroDivisionError" in decision.diagnostic


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_wild_but_plausible_frames_never_break_a_stage(seed):
    draw, assistant, time = Random(seed), Assistant(load_config()), 0.0

    def some(limit):
        return draw.choice((0.0, limit, -limit, draw.uniform(-limit, limit), draw.gauss(0, 0.05 * limit)))

    for _ in range(25):
        ego, driver = Ego(abs(some(70)), some(2), some(15)), DriverInput(some(1), abs(some(9)), draw.random())
        lane = Lane(some(6), some(0.5), draw.uniform(2, 6), [0, 30], [some(0.2), some(0.2)], "solid", "edge", 3.5)
        kinds = ("car", "pedestrian", "truck")
        obstacles = [
            Obstacle(n, draw.choice(kinds), some(40), some(8), some(3), some(30), some(9), abs(some(20)), abs(some(3)))
            for n in range(draw.randrange(6))
        ]
        time += 5.0
        for _ in range(8):
            time += DT
            decision = assistant.step(Frame(time, ego, driver, draw.choice((lane, lane, lane, None)), obstacles))
            assert decision.status != Status.OFF, decision.diagnostic
            assert all(map(math.isfinite, (decision.steer, decision.brake)))


def test_the_frame_types_keep_their_documented_fields():
    def names(kind):
        return {field.name for field in dataclasses.fields(kind)}

    assert names(Ego) >= {"speed", "yaw_rate", "acceleration", "lateral_speed"}
    assert names(CENTRED) >= {"offset", "heading", "width", "distance", "curvature", "left", "right", "room_left"}
    assert DriverInput(turn_signal="left").turn_signal == "left"
