"""Hands CARLA's car to the driver when the adapter goes silent. The bridge itself would keep the last command."""

import time
from typing import Any

from carla_msgs.msg import CarlaEgoVehicleControl, CarlaStatus
from rclpy.duration import Duration
from std_msgs.msg import Bool

from handrail.ros import qos
from handrail.ros.node import HandrailNode
from handrail.vehicle.carla.watchdog import Watchdog


class CarlaWatchdogNode(HandrailNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("carla_watchdog", **options)
        ego = "/carla/" + self.option("role", "ego_vehicle", "The car's role name")
        self._commands = f"{ego}/vehicle_control_cmd"
        self._watchdog = Watchdog()
        self._sent: bool | None = None
        self._override = self.create_publisher(
            Bool, f"{ego}/vehicle_control_manual_override", qos.profile(1, latched=True)
        )
        self.listen(CarlaStatus, "/carla/status", self._tick, qos.profile(1))
        self.create_subscription(CarlaEgoVehicleControl, self._commands, self._command, qos.profile(10))

    def close(self) -> None:
        self._send(True)
        self._override.wait_for_all_acked(Duration(seconds=1))

    def _tick(self, status: Any) -> None:
        self._watchdog.tick(status.frame, time.monotonic())
        self._send(self._watchdog.override)
        if self._watchdog.override:
            self.report("override", f"{self._commands} is silent: the driver has the car directly")

    def _command(self, _: Any) -> None:
        self._watchdog.command(time.monotonic())

    def _send(self, override: bool) -> None:
        if override != self._sent:
            self._sent = self.figures["override"] = override
            self._override.publish(Bool(data=override))
