"""What each condition changes in every scenario, as dotted scenario keys."""

import math
from random import Random
from typing import Any

from handrail.config.car import VehicleConfig
from handrail.models.single_track import GRAVITY
from handrail.sim.true_car import front_stiffness

UNDERSTEER = math.radians(1.7) / GRAVITY  # rad per m/s2, of a family car
OVERTIME = 8.0  # s: with less grip or a slower brake, a stop outlasts a duration that was set for the default car

_ONBOARD = {
    "sensors.error_time": 0.7,
    "sensors.position_noise": (0.1, 0.05),
    "sensors.position_growth": (0.003, 0.004),
    "sensors.velocity_noise": (0.2, 0.15),
    "sensors.velocity_growth": (0.0, 0.005),
    "sensors.id_life": 8.0,
    "sensors.dropout_every": 6.0,
    "sensors.dropout": 0.15,
    "sensors.preview": 70.0,
    "sensors.latency": 0.12,
}
_ASKEW = {
    "sensors.errors.steer_zero": math.radians(1.5) / VehicleConfig().steering_ratio,
    "sensors.errors.yaw_rate_bias": math.radians(0.3),
    "sensors.errors.camera_yaw": math.radians(0.6),
    "sensors.errors.object_yaw": math.radians(0.6),
    "sensors.errors.speed_scale": 1.02,
    "sensors.errors.slope": 0.06,
    "sensors.errors.either_sign": True,
}
_FAMILY_CAR = {
    "understeer": UNDERSTEER,
    "config.vehicle.cornering_stiffness_front": front_stiffness(VehicleConfig(), UNDERSTEER),
    "config.actuator.brake_delay": 0.28,
    "config.actuator.brake_jerk": 15.0,
    "overtime": OVERTIME,
}


def _slippery(friction: float, told: bool) -> dict[str, Any]:
    return {"road.slippery.friction": friction, "road.slippery.told": told, "overtime": OVERTIME}


CONDITIONS: dict[str, dict[str, Any]] = {
    "nominal": {},
    "noise": {"sensors.noise": 2.0},
    "delay": {"sensors.delay": 0.1},
    "heavy": {"mass_factor": 1.2, "tyre_factor": 0.8},
    "light": {"mass_factor": 0.8, "tyre_factor": 1.2},
    "onboard": _ONBOARD,
    "askew": _ASKEW,
    "askew_warm": _ASKEW | {"warm_up": 60.0},
    "family_car": _FAMILY_CAR,
    "unmeasured_car": {"understeer": UNDERSTEER},
    "wet": _slippery(0.6, told=False),
    "wet_told": _slippery(0.6, told=True),
    "snow_told": _slippery(0.3, told=True),
    "no_lane": {"sensors.lanes": False},
    "human": {"driver.hands": "human"},
}
MIXED = "mixed"  # each case draws one of the others
_DRAWN = [name for name, changes in CONDITIONS.items() if "warm_up" not in changes]  # a warm-up is slow


def condition_of(condition: str, seed: int, case: str) -> str:
    return Random(f"{seed}/{case}").choice(_DRAWN) if condition == MIXED else condition
