"""Between the car's frame and road coordinates, a point at a time, for kernels."""

import math

import numpy as np

from handrail.models.kernel import Floats1, Floats2
from handrail.signals.scene import STATION_STEP, STATIONS

HERE = int(np.searchsorted(STATIONS, 0.0))  # index of the station beside the car
FIRST_STATION, LAST_STATION = float(STATIONS[0]), float(STATIONS[-1])
LINE_X, LINE_Y, TANGENT, CURVATURE = range(4)  # the rows of a traced line
HALF_TURN = 0.75 * math.pi  # rad; a preview that curls further would offer two stations for one point


def trace(curvature: Floats1, offset: float, heading: float) -> Floats2:
    """The centre line at `STATIONS`, in the frame of a car that has this offset and heading."""
    line = np.empty((4, len(curvature)))
    for way in (1, -1):
        turn, cos, sin = 0.0, math.cos(heading), -math.sin(heading)
        x, y, index = offset * sin, -offset * cos, HERE
        while 0 <= index < len(curvature):
            if index != HERE:
                turn += 0.5 * way * STATION_STEP * (curvature[index] + curvature[index - way])
            tangent = min(max(turn, -HALF_TURN), HALF_TURN) - heading
            if index != HERE:
                before = cos, sin
                if tangent != line[TANGENT, index - way]:
                    cos, sin = math.cos(tangent), math.sin(tangent)
                x += 0.5 * way * STATION_STEP * (cos + before[0])
                y += 0.5 * way * STATION_STEP * (sin + before[1])
            line[LINE_X, index], line[LINE_Y, index] = x, y
            line[TANGENT, index], line[CURVATURE, index] = tangent, curvature[index]
            index += way
    return line


def cell_of(station: float) -> tuple[int, float]:
    """The index of the station below, and the share of the way to the next. Held beyond both ends."""
    place = (min(max(station, FIRST_STATION), LAST_STATION - 1e-9) - FIRST_STATION) / STATION_STEP
    return int(place), place - int(place)


def at_station(values: Floats1, station: float) -> float:
    index, share = cell_of(station)
    return values[index] + share * (values[index + 1] - values[index])


def interpolated(knots: Floats1, values: Floats1, shift: float) -> Floats1:
    """At `STATIONS` plus `shift`: linear between the rising knots, and held beyond them."""
    result, after = np.empty(len(STATIONS)), 0
    for index in range(len(STATIONS)):
        station = STATIONS[index] + shift
        while after < len(knots) and knots[after] <= station:
            after += 1
        low, high = max(after - 1, 0), min(after, len(knots) - 1)
        slope = (values[high] - values[low]) / (knots[high] - knots[low]) if high > low else 0.0
        result[index] = values[low] + slope * (station - knots[low])
    return result


def to_car(line: Floats2, station: float, offset: float) -> tuple[float, float, float]:
    """x, y and the road's direction. The line goes on straight beyond both ends."""
    index, share = cell_of(station)
    x = line[LINE_X, index] + share * (line[LINE_X, index + 1] - line[LINE_X, index])
    y = line[LINE_Y, index] + share * (line[LINE_Y, index + 1] - line[LINE_Y, index])
    tangent = line[TANGENT, index] + share * (line[TANGENT, index + 1] - line[TANGENT, index])
    beyond, cos, sin = station - min(max(station, FIRST_STATION), LAST_STATION), math.cos(tangent), math.sin(tangent)
    return x + beyond * cos - offset * sin, y + beyond * sin + offset * cos, tangent


def to_road(line: Floats2, x: float, y: float, near: float) -> tuple[float, float, float]:
    """Station, offset and the road's direction, at the nearest point of the line that lies downhill of `near`."""
    index = cell_of(near)[0]
    least = (x - line[LINE_X, index]) ** 2 + (y - line[LINE_Y, index]) ** 2
    for way in (1, -1):
        while 0 <= index + way < line.shape[1]:
            distance = (x - line[LINE_X, index + way]) ** 2 + (y - line[LINE_Y, index + way]) ** 2
            if distance >= least:
                break
            index, least = index + way, distance
    tangent, curvature = line[TANGENT, index], line[CURVATURE, index]
    cos, sin, dx, dy = math.cos(tangent), math.sin(tangent), x - line[LINE_X, index], y - line[LINE_Y, index]
    along, across = dx * cos + dy * sin, dy * cos - dx * sin
    within = min(max(along, -STATION_STEP), STATION_STEP)
    arc = within / max(1.0 - curvature * across, 0.5)
    station = FIRST_STATION + index * STATION_STEP + arc + along - within
    return station, across - 0.5 * curvature * arc * within, tangent + curvature * arc
