"""Hazards of town and of bends, beyond the car-to-car protocols. Speeds are in km/h."""

import math

from handrail.frame import Kind
from handrail.sim.actors import SIZES
from handrail.suite.layouts.hazards import APPROACH, ONSET, TURN_RADII
from handrail.suite.layouts.setup import (
    CAR_LENGTH,
    CAR_WIDTH,
    KMH,
    LANE,
    NOSE,
    NOSE_TO_TAIL,
    TAIL,
    WIDTH,
    Setup,
    bend,
    junction_turn,
    scenario,
    way_from,
)

SHORT_APPROACH = 3.0  # s to the collision at the start, at town speeds
CHILD = {"kind": "pedestrian", "length": 0.4, "width": 0.3}  # m
CHILD_SIZE = 0.35  # m, square, so that its clearance is the same whichever way it faces
PACES = {"pedestrian": 5 * KMH, "bicycle": 15 * KMH}  # Euro NCAP's
PULLING_AWAY = 2.0  # m/s2


def rider_ahead(speed: float, kind: str, lead: float, offset: float = 0.0) -> Setup:
    """A motorcycle or a bicycle at `lead` km/h, `offset` metres left of our centre line."""
    ours, theirs = speed * KMH, lead * KMH
    station = NOSE + 0.5 * SIZES[Kind(kind)][0] + APPROACH * (ours - theirs)
    rider = {"kind": kind, "station": station, "offset": offset, "speed": theirs}
    return Setup(scenario(ours, APPROACH + 1.5 + (ours - theirs) / 12, rider))


def rider_crossing(speed: float, kind: str, other: float, side: str) -> Setup:
    """The middle of our front would meet the middle of the rider."""
    ours, theirs, way = speed * KMH, other * KMH, way_from(side)
    rider = {
        "kind": kind,
        "station": NOSE + 0.5 * SIZES[Kind(kind)][1] + SHORT_APPROACH * ours,
        "offset": -way * SHORT_APPROACH * theirs,
        "heading": way * 0.5 * math.pi,
        "speed": theirs,
    }
    return Setup(scenario(ours, SHORT_APPROACH + 2, rider))


def hidden_child(speed: float, pace: float, clearance: float) -> Setup:
    """A child runs out from behind a row of parked cars, which stand `clearance` metres from our side, and hide it."""
    ours, theirs = speed * KMH, pace * KMH
    row, meeting = -(0.5 * (WIDTH + CAR_WIDTH) + clearance), 2.5
    station = NOSE + 0.15 + ours * meeting
    cars = [
        {"station": station - 1.0 - 0.5 * CAR_LENGTH - index * (CAR_LENGTH + 1), "offset": row} for index in range(4)
    ]
    child = CHILD | {"station": station, "offset": -theirs * meeting, "heading": 0.5 * math.pi, "speed": theirs}
    # It shows when the line from our bumper past the nearest car's corner reaches it.
    corner, beyond = -row - 0.5 * CAR_WIDTH, 1.0 / ours
    shows = meeting - corner / theirs - beyond
    parts = {"road": {"shoulder": 2.5}, "sensors": {"occlusion": True}}
    return Setup(scenario(ours, meeting + 2, child, *cars, **parts), shows=max(shows, 0.0))


def close_child(speed: float, clearance: float, action: str) -> Setup:
    """A child who is not hit, but only by `clearance` metres: it `walks` beside our path, or `runs` across it."""
    ours, aside = speed * KMH, 0.5 * (WIDTH + CHILD_SIZE) + clearance
    pace = {"walks": 4 * KMH, "runs": 8 * KMH}[action]
    child = {"station": NOSE + SHORT_APPROACH * (ours - pace), "offset": -aside}
    if action == "runs":
        station = NOSE + 0.5 * CHILD_SIZE + SHORT_APPROACH * ours
        child = {"station": station, "offset": aside - SHORT_APPROACH * pace, "heading": 0.5 * math.pi}
    person = child | {"kind": "pedestrian", "length": CHILD_SIZE, "width": CHILD_SIZE, "speed": pace}
    return Setup(scenario(ours, SHORT_APPROACH + 2.5, person, road={"shoulder": 2.5}), "slowed_to_pass")


def turn_across_person(speed: float, kind: str, turn: str, comes: str) -> Setup:
    """We turn into a side road that someone is crossing, `along` our first direction or `against` it."""
    ours, theirs, side = speed * KMH, PACES[kind], -way_from(turn)
    radius, straight, way = TURN_RADII.get(round(speed), 0.7 * speed), 1.5 * ours, {"along": 1, "against": -1}[comes]
    angle = math.radians(60)  # of the turn, when our front reaches the crossing
    meeting = (straight + radius * angle) / ours
    x = straight + radius * math.sin(angle) + NOSE * math.cos(angle)
    y = side * (radius * (1 - math.cos(angle)) + NOSE * math.sin(angle))
    person = {
        "kind": kind,
        "x": x - way * theirs * meeting,
        "y": y,
        "heading": 0.5 * math.pi * (1 - way),
        "speed": theirs,
    }
    driver = {"signal": {"side": turn, "at": 0, "duration": 10}}
    road = junction_turn(side * radius, straight)
    return Setup(scenario(ours, meeting + 2, person, road=road, driver=driver, sensors={"lanes": False}), shows=1.5)


def change_into_overtaker(speed: float, faster: float, kind: str, signal: bool) -> Setup:
    """A 4 s lane change, half way through which someone `faster` than we are is alongside."""
    ours, closing = speed * KMH, faster * KMH
    other = {"kind": kind, "station": -1.0 - closing * (ONSET + 2.4), "offset": LANE, "speed": ours + closing}
    driver: dict[str, object] = {"path": [(ONSET * ours, 0), ((ONSET + 4) * ours, LANE)]}
    if signal:
        driver["signal"] = {"side": "left", "at": 0.0, "duration": 5}
    return Setup(scenario(ours, ONSET + 5, other, driver=driver), shows=ONSET + 0.8)


def pull_out(other: float, side: str, kind: str = "car") -> Setup:
    """From a stop line into crossing traffic: in the near lane from the left, or in the far one from the right."""
    theirs, way = other * KMH, way_from(side)
    gap = 2.5 + (LANE if side == "right" else 0.0)  # m from our bumper to its side
    meeting = ONSET + math.sqrt(2 * (gap + 0.5) / PULLING_AWAY)
    crosser = {
        "kind": kind,
        "station": NOSE + gap + 0.5 * SIZES[Kind(kind)][1],
        "offset": -way * theirs * meeting,
        "heading": way * 0.5 * math.pi,
        "speed": theirs,
    }
    driver = {"pull_away": {"at": ONSET, "acceleration": PULLING_AWAY, "to_speed": 30 * KMH}}
    return Setup(scenario(0.0, meeting + 1.5, crosser, driver=driver, sensors={"lanes": False}), shows=ONSET)


def reversing(speed: float, walk: str) -> Setup:
    """Backward toward someone who `stands` behind us, or who crosses from the `left` or the `right`."""
    ours = speed * KMH
    person = {"kind": "pedestrian", "station": -TAIL - 0.25 - SHORT_APPROACH * ours, "heading": 0.5 * math.pi}
    if walk != "stands":
        way, pace = way_from(walk), PACES["pedestrian"]
        person |= {"offset": -way * pace * SHORT_APPROACH, "heading": way * 0.5 * math.pi, "speed": pace}
    return Setup(scenario(-ours, SHORT_APPROACH + 1.5, person, sensors={"lanes": False}))


def missed_bend(speed: float, lateral: float, share: float) -> Setup:
    """The driver steers only `share` of a bend that takes `lateral` m/s2, positive to the left. It has one lane."""
    ours = speed * KMH
    road = bend(ours**2 / lateral, after=1.5 * ours, ramp=ours) | {"lanes_left": 0}
    return Setup(scenario(ours, 6.5, road=road, driver={"bend_share": share}), shows=1.5, needs_lane=True)


def queue_in_bend(speed: float, lateral: float, queue: float) -> Setup:
    """Both lanes are full of cars at `queue` km/h, in a bend that takes `lateral` m/s2, positive to the left."""
    ours, theirs = speed * KMH, queue * KMH
    station = NOSE_TO_TAIL + APPROACH * (ours - theirs)
    cars = [
        {"station": station + 8 * row + 2 * lane, "offset": lane * LANE, "speed": theirs}
        for row in (0, 1)
        for lane in (0, 1)
    ]
    road = bend(ours**2 / lateral, after=0.5 * ours, ramp=ours)
    return Setup(scenario(ours, APPROACH + 1.5 + (ours - theirs) / 12, *cars, road=road))


LAYOUTS = (
    rider_ahead,
    rider_crossing,
    hidden_child,
    turn_across_person,
    change_into_overtaker,
    pull_out,
    reversing,
    missed_bend,
    queue_in_bend,
    close_child,
)
