"""What CommonRoad's drift model reads of a vehicle, under its own names, in a form that can be compiled."""

from collections import namedtuple
from typing import Any, NamedTuple

Steering = namedtuple("Steering", "min max v_min v_max")
Longitudinal = namedtuple("Longitudinal", "v_min v_max v_switch a_max")
Tyre = namedtuple(
    "Tyre",
    "p_cx1 p_dx1 p_dx3 p_ex1 p_kx1 p_hx1 p_vx1 r_bx1 r_bx2 r_cx1 r_ex1 r_hx1 p_cy1 p_dy1 p_dy3 p_ey1 p_ky1 p_hy1 p_hy3 "
    "p_vy1 p_vy3 r_by1 r_by2 r_by3 r_cy1 r_ey1 r_hy1 r_vy1 r_vy3 r_vy4 r_vy5 r_vy6",
)


class DriftParameters(NamedTuple):
    a: float  # m from the centre of gravity to the front axle
    b: float  # and to the rear
    m: float  # kg
    I_z: float  # kg m2
    h_s: float  # m, the height of the sprung mass
    R_w: float  # m, a wheel's radius
    I_y_w: float  # kg m2, and its inertia
    T_sb: float  # the front axle's share of the brake
    T_se: float  # and of the engine
    steering: Steering
    longitudinal: Longitudinal
    tire: Tyre


def picked(source: Any, kind: Any = DriftParameters) -> Any:
    """A named tuple of this kind, from the attributes of `source`."""
    parts = {"steering": Steering, "longitudinal": Longitudinal, "tire": Tyre}
    values = ((name, getattr(source, name)) for name in kind._fields)
    return kind(*(picked(value, parts[name]) if name in parts else float(value) for name, value in values))
