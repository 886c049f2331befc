"""Gray's four-wheel car with Pacejka tyres, (1) to (5), for plain numbers and for CasADi symbols alike."""

import math
from types import SimpleNamespace
from typing import Any

from handrail.config.car import VehicleConfig
from handrail.models.single_track import GRAVITY

FRONT_BRAKE_SHARE = 0.7  # σ, Table I
TYRE_SHAPE = 0.5  # C, Table I: the tyre tops out at sin(π/4) = 0.71 of its friction limit
TRACK_PER_WIDTH = 1.63 / 1.77  # Table I
MIN_GRIP_SHARE = 0.05  # of the friction circle, left for cornering however hard the wheel is braked

FLOAT_OPS = SimpleNamespace(sin=math.sin, cos=math.cos, atan=math.atan, sqrt=math.sqrt, fmax=max)


class FourWheelCar:
    """Pass `ops=casadi` to build symbolic expressions. The stiffness factor B follows from the axle stiffness."""

    def __init__(
        self, vehicle: VehicleConfig, friction: float, ops: Any = FLOAT_OPS, shape: float = TYRE_SHAPE
    ) -> None:
        self._vehicle, self._ops, self._shape = vehicle, ops, shape
        half_track = 0.5 * TRACK_PER_WIDTH * vehicle.width
        weight = vehicle.mass * GRAVITY / vehicle.wheelbase
        axles = (
            (vehicle.cg_to_front_axle, vehicle.cg_to_rear_axle, vehicle.cornering_stiffness_front, FRONT_BRAKE_SHARE),
            (
                -vehicle.cg_to_rear_axle,
                vehicle.cg_to_front_axle,
                vehicle.cornering_stiffness_rear,
                1 - FRONT_BRAKE_SHARE,
            ),
        )
        self._wheels = []  # front left, front right, rear left, rear right
        for x, lever, stiffness, share in axles:
            grip = 0.5 * friction * weight * lever
            for y in (half_track, -half_track):
                self._wheels.append((x, y, grip, -0.5 * stiffness / (shape * grip), 0.5 * share))

    def slip_angles(self, speed: Any, lateral_speed: Any, yaw_rate: Any, steer: Any) -> list[Any]:
        """(5), rad. The speed must be well above zero."""
        return [
            (lateral_speed + x * yaw_rate) / (speed - y * yaw_rate) - (steer if x > 0 else 0.0)
            for x, y, *_ in self._wheels
        ]

    def accelerations(
        self, speed: Any, lateral_speed: Any, yaw_rate: Any, steer: Any, drive: Any
    ) -> tuple[Any, Any, Any]:
        """Rates of speed, lateral speed and yaw rate, (1a) to (1d). `drive` is F_b / m: negative brakes."""
        ops, vehicle = self._ops, self._vehicle
        cos, sin = ops.cos(steer), ops.sin(steer)
        force_x = force_y = moment = 0.0
        slips = self.slip_angles(speed, lateral_speed, yaw_rate, steer)
        for (x, y, grip, stiffness_factor, share), slip in zip(self._wheels, slips, strict=True):
            along = share * vehicle.mass * drive  # (3)
            grip_left = ops.sqrt(ops.fmax(grip**2 - along**2, (MIN_GRIP_SHARE * grip) ** 2))
            across = grip_left * ops.sin(self._shape * ops.atan(stiffness_factor * slip))  # (4)
            if x > 0:
                along, across = along * cos - across * sin, along * sin + across * cos  # (2)
            force_x, force_y, moment = force_x + along, force_y + across, moment + x * across - y * along
        return (
            lateral_speed * yaw_rate + force_x / vehicle.mass,
            -speed * yaw_rate + force_y / vehicle.mass,
            moment / vehicle.yaw_inertia,
        )
