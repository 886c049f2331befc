"""The driver's steering law, Ali (5) and Gray (7)."""

import numpy as np

from handrail.signals.arrays import Floats
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import STATION_STEP, STATIONS, Road


def heading_preview(road: Road, station: Floats | float, look_ahead: float) -> Floats:
    """Δψ_d: the road's direction at `station` less its direction `look_ahead` metres further on, rad."""
    direction = (np.cumsum(road.curvature) - 0.5 * road.curvature) * STATION_STEP
    here, ahead = np.interp(station, STATIONS, direction), np.interp(station + look_ahead, STATIONS, direction)
    return np.asarray(here - ahead)


def driver_steer(driver: DriverEstimate, offset: float, heading: float, preview: float) -> float:
    """The road-wheel angle that this driver chooses, given Δψ_d as `preview`."""
    return driver.offset_gain * offset + driver.heading_gain * (heading + preview) + driver.bias
