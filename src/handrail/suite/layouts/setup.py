"""What a layout returns, and the measures that the layouts share. They are those of the default car."""

from typing import Any, NamedTuple

from handrail.config.car import VehicleConfig
from handrail.frame import Kind
from handrail.sim.actors import SIZES

KMH = 1 / 3.6  # m/s
LANE = 3.5  # m
NOSE, WIDTH = VehicleConfig().cg_to_front_bumper, VehicleConfig().width
CAR_LENGTH, CAR_WIDTH = SIZES[Kind.CAR]
NOSE_TO_TAIL = NOSE + 0.5 * CAR_LENGTH  # m between centres when our bumper touches a car's


class Setup(NamedTuple):
    scenario: dict[str, Any]
    criterion: str = "no_harm"
    shows: float = 0.0  # s: when the hazard can first be seen, and the reference acts


def scenario(speed: float, duration: float, *actors: dict[str, Any], **parts: Any) -> dict[str, Any]:
    """With a driver who keeps the lane and the speed, and sees nothing. `speed` is in m/s."""
    driver = {"kind": "distracted"} | parts.pop("driver", {})
    return {"duration": duration, "ego": {"speed": speed}, "driver": driver, "actors": actors} | parts


def bend(radius: float, after: float = 0.0, ramp: float = 0.0) -> dict[str, Any]:
    """A road that bends after `after` metres. A radius of 0 is a straight road."""
    straight = [{"length": after}] if after else []
    return {"segments": [*straight, {"length": 1000, "radius": radius, "ramp": ramp}] if radius else []}
