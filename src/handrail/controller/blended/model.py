"""Anderson's linear slip and roll models, (2.17) to (2.29), in road coordinates and condensed over the horizon."""

from dataclasses import dataclass

import numpy as np

from handrail.config import Config
from handrail.models.discrete import zero_order_hold
from handrail.models.single_track import lateral_dynamics
from handrail.signals.arrays import Floats

SAMPLE_TIME = 0.05  # s, Table 2.2

# The state. The wheel angle is part of it because the steering actuator lags.
LATERAL_SPEED, YAW_RATE, HEADING, OFFSET, WHEEL, ROLL, ROLL_RATE = range(7)
STATES = 7
STEER, MOMENT, CURVATURE = range(3)  # the inputs, and the disturbance
FRONT_SLIP, ACCELERATION, NOSE, CENTRE, TAIL = range(5)  # the outputs
MIN_LAG = 1e-3  # s, which stands for none


@dataclass(frozen=True, slots=True)
class Response:
    """Each output after each step: from_state·x + Σ from_input[k]·u_k, where u_k holds that input at each step."""

    from_state: Floats  # (outputs, steps, STATES)
    from_input: Floats  # (inputs, outputs, steps, steps)


def continuous_model(config: Config, speed: float) -> tuple[Floats, Floats, Floats]:
    """A, B and C. The slip model is the roll model of a body that cannot lean."""
    vehicle, roll = config.vehicle, config.blended.roll
    state, inputs = np.zeros((STATES, STATES)), np.zeros((STATES, 3))
    state[:WHEEL, :WHEEL], state[:WHEEL, WHEEL] = lateral_dynamics(vehicle, speed)
    rate = 1.0 / max(config.actuator.steer_lag, MIN_LAG)
    state[WHEEL, WHEEL], inputs[WHEEL, STEER] = -rate, rate
    inputs[YAW_RATE, MOMENT], inputs[HEADING, CURVATURE] = 1.0 / vehicle.yaw_inertia, -speed
    unit = np.eye(STATES)
    tyre_acceleration = state[LATERAL_SPEED] + speed * unit[YAW_RATE]  # ΣF_y / m
    if config.blended.model == "roll":
        # (2.21), with the roll damping that it lacks; the body's swing feeds back into the sideslip, (2.19).
        state[ROLL, ROLL_RATE] = 1.0
        state[ROLL_RATE] = _roll_gain(config) * tyre_acceleration - roll.frequency**2 * unit[ROLL]
        state[ROLL_RATE, ROLL_RATE] = -2.0 * roll.damping * roll.frequency
        state[LATERAL_SPEED] += roll.sprung_share * roll.height * state[ROLL_RATE]
    outputs = np.array(
        [
            (unit[LATERAL_SPEED] + vehicle.cg_to_front_axle * unit[YAW_RATE]) / speed - unit[WHEEL],
            tyre_acceleration,
            unit[OFFSET] + vehicle.cg_to_front_bumper * unit[HEADING],
            unit[OFFSET],
            unit[OFFSET] - vehicle.cg_to_rear_bumper * unit[HEADING],
        ]
    )
    return state, inputs, outputs


def steady_roll(config: Config, lateral_acceleration: float) -> float:
    """The roll angle in a steady turn, rad. It stands in for a measurement."""
    return _roll_gain(config) * lateral_acceleration / config.blended.roll.frequency**2


def _roll_gain(config: Config) -> float:
    """m·h / I_xx, rad/s2 of roll for each m/s2 that the tyres give."""
    roll = config.blended.roll
    return roll.height / (roll.sprung_share * roll.gyration**2)


def horizon_response(config: Config, speed: float) -> Response:
    steps = config.blended.steps
    state, inputs, outputs = continuous_model(config, speed)
    transition, held = zero_order_hold(state, inputs, SAMPLE_TIME)
    powers = np.empty((steps + 1, *outputs.shape))  # C·A^k
    powers[0] = outputs
    for step in range(steps):
        powers[step + 1] = powers[step] @ transition
    impulses = np.concatenate([powers[:-1] @ held, np.zeros((1, len(outputs), held.shape[1]))]).T
    age = np.arange(steps)[:, None] - np.arange(steps)
    return Response(powers[1:].transpose(1, 0, 2), impulses[:, :, np.where(age >= 0, age, steps)])
