"""The car in closed loop with its driver, Gray (8) and (12), and the constrained outputs (9) and (10), in CasADi."""

from functools import lru_cache

import casadi

from handrail.config.car import VehicleConfig
from handrail.config.methods import MinimalConfig
from handrail.models.compiled import compiled
from handrail.models.four_wheel import FourWheelCar
from handrail.models.single_track import GRAVITY, MIN_SPEED

SAMPLE_TIME = 0.04  # s, T_s of Table II

STATES = 6  # speed, lateral speed, yaw rate, heading error, offset, and the overlay that has reached the wheels
INPUTS = 2  # overlay in rad, and braking beyond the pedal as a share of the car's weight
OUTPUTS = 4  # offsets of the front and rear bumpers' centres, and the front and rear slip angles
DISTURBANCES = 2  # the road's curvature, and the part of the driver's angle that is not feedback
PARAMETERS = 5  # friction, K_y, K_ψ, the pedal's deceleration, and the share of an overlay that arrives in a step
OVERLAY, BRAKE = 0, 1
BUMPERS, SLIPS = slice(0, 2), slice(2, 4)


@lru_cache(maxsize=32)
def step_function(vehicle: VehicleConfig, tyre_shape: float) -> casadi.Function:
    """(state, input, disturbance, parameters) to the next state and its outputs."""
    state, inputs = casadi.SX.sym("state", STATES), casadi.SX.sym("input", INPUTS)
    disturbance, parameters = casadi.SX.sym("disturbance", DISTURBANCES), casadi.SX.sym("parameters", PARAMETERS)
    speed, sideways, yaw_rate, heading, offset, overlay = casadi.vertsplit(state)
    curvature, feedforward = casadi.vertsplit(disturbance)
    friction, offset_gain, heading_gain, pedal, arriving = casadi.vertsplit(parameters)
    car = FourWheelCar(vehicle, friction, casadi, tyre_shape)  # type: ignore[arg-type]
    speed = casadi.fmax(speed, MIN_SPEED)

    overlay += arriving * (inputs[OVERLAY] - overlay)
    steer = offset_gain * offset + heading_gain * heading + feedforward + overlay  # (7), Assumption 1
    rates = car.accelerations(speed, sideways, yaw_rate, steer, -pedal - GRAVITY * inputs[BRAKE])

    front, rear = vehicle.cornering_stiffness_front, vehicle.cornering_stiffness_rear
    yaw_damping = (front * vehicle.cg_to_front_axle**2 + rear * vehicle.cg_to_rear_axle**2) / vehicle.yaw_inertia
    next_speed = casadi.fmax(speed + SAMPLE_TIME * rates[0], MIN_SPEED)
    next_yaw_rate = yaw_rate + _damped_step(yaw_damping / speed) * rates[2]
    # The turn over the step, not at its start: at speed the difference is a tenth of the sideways travel.
    sideways_rate = rates[1] - 0.5 * speed * (next_yaw_rate - yaw_rate)
    next_sideways = sideways + _damped_step((front + rear) / (vehicle.mass * speed)) * sideways_rate
    next_heading = heading + SAMPLE_TIME * (0.5 * (yaw_rate + next_yaw_rate) - curvature * speed)  # (1e)
    mean_heading = 0.5 * (heading + next_heading)
    drift = 0.5 * (sideways + next_sideways) * casadi.cos(mean_heading) + speed * casadi.sin(mean_heading)  # (1f)
    next_offset = offset + SAMPLE_TIME * drift

    slips = car.slip_angles(next_speed, next_sideways, next_yaw_rate, steer)
    outputs = casadi.vertcat(
        next_offset + vehicle.cg_to_front_bumper * next_heading,
        next_offset - vehicle.cg_to_rear_bumper * next_heading,
        0.5 * (slips[0] + slips[1]),  # the wheels of an axle differ by under 2 %
        0.5 * (slips[2] + slips[3]),
    )
    next_state = casadi.vertcat(next_speed, next_sideways, next_yaw_rate, next_heading, next_offset, overlay)
    return casadi.Function("step", [state, inputs, disturbance, parameters], [next_state, outputs], {"cse": True})


def _damped_step(damping: casadi.SX) -> casadi.SX:
    """The step length that is exact for a state which decays at this rate. Plain Euler diverges at walking pace."""
    return (1.0 - casadi.exp(-damping * SAMPLE_TIME)) / damping


@lru_cache(maxsize=32)
def horizon_functions(vehicle: VehicleConfig, settings: MinimalConfig) -> list[casadi.Function]:
    """Two functions of (state, inputs, disturbances, parameters) over the horizon.

    `predict` gives the states and outputs. `linearise` gives the outputs and their derivatives by every input, which
    is the condensed model.
    """
    step, steps = step_function(vehicle, settings.tyre_shape), settings.steps
    state, inputs, disturbance, parameters = step.sx_in()
    next_state, outputs = step(state, inputs, disturbance, parameters)
    # The state's derivatives by all inputs are carried along with it; `place` marks this step's inputs among them.
    carried, place = casadi.SX.sym("carried", INPUTS * steps, STATES), casadi.SX.sym("place", steps)
    both = casadi.vertcat(next_state, outputs)
    derivatives = casadi.densify(
        carried @ casadi.jacobian(both, state).T + casadi.kron(place, casadi.jacobian(both, inputs).T)
    )
    sensitive_step = casadi.Function(
        "sensitive_step",
        [state, carried, place, inputs, disturbance, parameters],
        [next_state, derivatives[:, :STATES], outputs, derivatives[:, STATES:]],
        {"cse": True},
    )
    shapes = ((STATES, 1), (INPUTS, steps), (DISTURBANCES, steps), (PARAMETERS, 1))
    start, *rest = arguments = [casadi.MX.sym("argument", *shape) for shape in shapes]
    predicted = step.mapaccum("run", steps, {"base": -1}).call(arguments)
    linearised = sensitive_step.mapaccum("sensitive_run", steps, 2, {"base": -1}).call(
        [start, casadi.MX.zeros(INPUTS * steps, STATES), casadi.MX(casadi.densify(casadi.DM.eye(steps))), *rest]
    )
    functions = [
        casadi.Function("predict", arguments, predicted),
        casadi.Function("linearise", arguments, linearised[2:]),
    ]
    return compiled(functions) if settings.compile else functions
