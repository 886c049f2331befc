"""Weighted futures: the one forecast, for the other road users and for our own car."""

from dataclasses import dataclass

from handrail.signals.arrays import STEP, STEPS, Floats, Ints, floats, ints

# The rows of one future's states. Poses are in the car's present frame, and in road coordinates. The two standard
# deviations, of its place along and across its own heading, are of errors that last: not of noise from step to step.
X, Y, YAW, SPEED, STATION, OFFSET, HEADING, SIGMA_ALONG, SIGMA_ACROSS = range(9)
STATES = 9

MANNERS = ("keeps on", "keeps to its side", "stops short", "brakes hard")
KEEPS_ON, KEEPS_SIDE, STOPS_SHORT, BRAKES_HARD = range(len(MANNERS))


@dataclass(slots=True)
class Futures:
    """One element a future. Those of one road user follow each other, and their weights add up to 1."""

    step: float = STEP  # s between states; longer than usual where a stop would outlast the usual 4 s
    row: Ints = ints()  # into `Scene.tracks`; -1 for our own car
    manner: Ints = ints()  # into `MANNERS`
    weight: Floats = floats()  # 0 for someone who follows us: keeping the distance is their job
    doubt: Floats = floats()  # m, the standard deviation across our way that the road and the sensor's mounting add
    states: Floats = floats(STATES, STEPS)
