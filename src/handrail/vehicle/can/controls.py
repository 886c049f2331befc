"""The steering wheel, pedals and indicator from CAN."""

from handrail.config import Config
from handrail.frame import DriverInput, TurnSignal
from handrail.vehicle.can.mapping import CONTROLS
from handrail.vehicle.can.port import CanPort


class CanControls:
    def __init__(self, config: Config) -> None:
        self._port = CanPort(config, CONTROLS)

    def read(self, now: float) -> tuple[DriverInput | None, str]:
        """The controls, and what is wrong with them. They can do without the indicator."""
        self._port.receive(now)
        (steer, brake, throttle, left, right), faults = zip(*(self._port.value(n, now) for n in CONTROLS), strict=True)
        fault = next(filter(None, faults), "")
        if any(faults[:3]):
            return None, fault
        signal = TurnSignal.NONE
        if not fault and bool(left) != bool(right):  # both are the hazard lights
            signal = TurnSignal.LEFT if left else TurnSignal.RIGHT
        return DriverInput(steer, brake, throttle, signal), fault

    def close(self) -> None:
        self._port.close()
