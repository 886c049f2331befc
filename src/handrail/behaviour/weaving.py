"""A second opinion on our own driver. To the HMMs a small, regular sway looks drowsy, however little lane it uses."""

from handrail.behaviour.motion import PERIOD
from handrail.models.scalar import clamp

MEMORY = 20.0  # s
STEADY, WEAVING = 0.16, 0.28  # m of mean distance from the driver's usual place in the lane
LARGEST = 0.6  # m, so that one lane change is not weaving


class Weaving:
    def __init__(self) -> None:
        self._samples, self._usual, self._sway = 0, 0.0, 0.0

    def add(self, deviation: float) -> None:
        if deviation == deviation:
            self._samples = min(self._samples + 1, round(MEMORY / PERIOD))
            self._usual += (deviation - self._usual) / self._samples
            self._sway += (min(abs(deviation - self._usual), LARGEST) - self._sway) * PERIOD / MEMORY

    @property
    def belief(self) -> float:
        """0 for a driver who holds the lane, 1 for one who does not."""
        return clamp((self._sway - STEADY) / (WEAVING - STEADY), 0.0, 1.0)
