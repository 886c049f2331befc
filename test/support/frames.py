"""Frames of simple situations, and closed-loop runs, for tests."""

import numpy as np

from handrail import Assistant, DriverInput, Ego, Frame, Lane, Obstacle, load_config
from handrail.sim.run import simulate
from handrail.sim.scenario import Scenario

DT = 0.04
CENTRED = Lane(0.0, 0.0)


def cruising(time, speed=20.0, lane=CENTRED, obstacles=(), **driver):
    return Frame(time, Ego(speed), DriverInput(**driver), lane, obstacles)


def approach(time, contact=3.0, speed=20.0, lane=CENTRED, others=(), **driver):
    """Toward a stopped car that is hit at `contact` seconds, with nobody slowing."""
    car = Obstacle(7, "car", x=4.5 + speed * (contact - time))
    return cruising(time, speed, lane, (car, *others), **driver)


def times(end, start=0.0, dt=DT):
    return [round(start + index * dt, 6) for index in range(round((end - start) / dt))]


def decisions(frames, **settings):
    assistant = Assistant(load_config(overrides=settings))
    return [assistant.step(frame) for frame in frames]


def run(pilot=None, tamper=None, **scenario):
    """A closed-loop run. `tamper` changes each frame on its way to Handrail."""
    built = Scenario.model_validate(scenario)
    config = load_config(overrides=built.settings())
    if tamper:
        assistant = Assistant(config)
        return simulate(built, config, lambda frame: assistant.step(tamper(frame)))
    return simulate(built, config, pilot)


def first_time(result, condition):
    return next(decision.time for decision in result.decisions if condition(decision))


def rate(values, dt=DT):
    return np.abs(np.diff(values)) / dt
