"""What a driver sees of the road ahead, for compiled code. `bends` is `Road.curvature`."""

from typing import Annotated

from handrail.models.kernel import Array, Floats1, kernel
from handrail.models.scalar import clamp
from handrail.signals.arrays import Floats
from handrail.signals.scene import STATION_STEP, STATIONS

Vector = Annotated[Floats, Array(1, written=True)]
Matrix = Annotated[Floats, Array(2, written=True)]
_HERE = round(-float(STATIONS[0]) / STATION_STEP)


def bend_at(bends: Floats1, station: float) -> float:
    place = clamp(_HERE + station / STATION_STEP, 0.0, len(bends) - 2.0)
    index = int(place)
    return float(bends[index] + (place - index) * (bends[index + 1] - bends[index]))


@kernel
def look_ahead(bends: Floats1, distance: float) -> tuple[float, float]:
    """Δψ_d from the car to this far ahead, as `heading_preview` gives it; and the curvature there."""
    turn = 0.0
    for index in range(_HERE, len(bends) - 1):
        share = clamp(distance / STATION_STEP - (index - _HERE), 0.0, 1.0)
        turn -= 0.5 * (bends[index] + bends[index + 1]) * STATION_STEP * share
    return turn, bend_at(bends, distance)
