"""What a driver sees of the road ahead, for compiled code. `bends` is `Road.curvature`."""

from typing import Annotated

from handrail.models.kernel import Array, Floats1, kernel
from handrail.models.road_frame import HERE, at_station
from handrail.models.scalar import clamp
from handrail.signals.arrays import Floats
from handrail.signals.scene import STATION_STEP

Vector = Annotated[Floats, Array(1, written=True)]
Matrix = Annotated[Floats, Array(2, written=True)]


@kernel
def look_ahead(bends: Floats1, distance: float) -> tuple[float, float]:
    """Δψ_d from the car to this far ahead, as `heading_preview` gives it; and the curvature there."""
    turn = 0.0
    for index in range(HERE, len(bends) - 1):
        share = clamp(distance / STATION_STEP - (index - HERE), 0.0, 1.0)
        turn -= 0.5 * (bends[index] + bends[index + 1]) * STATION_STEP * share
    return turn, at_station(bends, distance)
