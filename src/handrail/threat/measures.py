"""Time to collision and to line crossing, and Sjöberg's brake and steer threat numbers (1)."""

import math

from handrail.config import Config
from handrail.models.scalar import clamp
from handrail.models.single_track import GRAVITY, MIN_SPEED, rear_slip_per_acceleration
from handrail.signals.arrays import STEP
from handrail.signals.scene import Scene
from handrail.signals.threat import Forecast, Measures, Paths
from handrail.threat.course import Sideways
from handrail.threat.own import braking_limit

MAX_THREAT = 10.0  # stands for a need that no finite deceleration meets


def braking_delay(config: Config, deceleration: float = 0.0) -> float:
    """Seconds lost to the brake's delay and its ramp, starting from this deceleration."""
    limit = braking_limit(config)
    missing = clamp(1 - deceleration / limit, 0.0, 1.0)
    return missing * (config.actuator.brake_delay + 0.5 * missing * limit / config.actuator.brake_jerk)


def steering_delay(config: Config, speed: float) -> float:
    """Seconds from a steering command to the lateral acceleration that it asks for."""
    return config.actuator.steer_lag + rear_slip_per_acceleration(config.vehicle) * max(speed, 0.0)


def needed_deceleration(gap: float, speed: float, lead_speed: float, lead_braking: float, delay: float) -> float:
    """The constant deceleration, begun after `delay`, that just keeps our car off a lead which brakes to a stop."""
    braked = min(delay, lead_speed / lead_braking) if lead_braking > 0 else delay
    gap += (lead_speed - 0.5 * lead_braking * braked) * braked - speed * delay
    lead_speed -= lead_braking * braked
    closing = speed - lead_speed
    if gap <= 0:
        return math.inf if closing > 0 else lead_braking
    if lead_braking > 0 and (closing <= 0 or 2 * gap / closing > lead_speed / lead_braking):  # the lead stops first
        return speed**2 / (2 * gap + lead_speed**2 / lead_braking)
    return lead_braking + max(closing, 0.0) ** 2 / (2 * gap)


def measure(config: Config, scene: Scene, motion: Sideways, course: Paths, forecast: Forecast) -> Measures:
    measures = Measures()
    if scene.road.seen and scene.car.speed > MIN_SPEED:
        measures.time_to_line_crossing, measures.line_side = _line_crossing(config, scene, motion)
    if min(forecast.contact.tolist(), default=math.inf) < math.inf:
        _add_object(measures, config, scene, course, forecast, int(forecast.contact.argmin()))
    return measures


def _line_crossing(config: Config, scene: Scene, motion: Sideways) -> tuple[float, int]:
    """With the wheel held, until the side of the car reaches a line."""
    best = math.inf, 0
    for side in (1, -1):
        gap = 0.5 * (scene.road.width - config.vehicle.width) - side * motion.offset
        speed, acceleration = side * motion.speed, side * (motion.acceleration - motion.overlay)
        square = speed**2 + 2 * acceleration * gap
        if gap <= 0 and speed > 0:
            return 0.0, side
        if gap > 0 and square > 0 and speed + math.sqrt(square) > 1e-9:
            best = min(best, (2 * gap / (speed + math.sqrt(square)), side))
    return best


def _add_object(measures: Measures, config: Config, scene: Scene, course: Paths, forecast: Forecast, at: int) -> None:
    vehicle, car, paths, row = config.vehicle, scene.car, forecast.paths, int(forecast.row[at])
    step, speed = round(float(forecast.contact[at]) / STEP), max(car.speed, 0.0)
    cos, sin = abs(math.cos(paths.heading[at, step])), abs(math.sin(paths.heading[at, step]))
    length, width = scene.tracks.length[row], scene.tracks.width[row]
    rear = paths.station[at] - 0.5 * (length * cos + width * sin) - vehicle.cg_to_front_bumper
    before, after = (rear - course.station[0])[step : step + 2]
    time = STEP * (step + (clamp(before / (before - after), 0.0, 1.0) if before > after else 0.0))

    lead_speed = float(rear[1] - rear[0]) / STEP
    if lead_speed > 0 and cos > sin:
        lead_braking = max(float(paths.speed[at, 0] - paths.speed[at, 1]) / STEP, 0.0)
        gap, lead_speed = float(rear[0]), lead_speed + 0.5 * lead_braking * STEP
    else:  # it stands, crosses or comes toward us: stop short of where we would meet
        gap, lead_speed, lead_braking = float(rear[step]), 0.0, 0.0
    delay = braking_delay(config, -car.acceleration)
    braking = needed_deceleration(gap, speed, lead_speed, lead_braking, delay) if speed > 0 else 0.0

    abreast = 0.5 * (length * sin + width * cos + vehicle.width)
    move = max(abreast - abs(paths.offset[at, step + 1] - course.offset[0, step + 1]), 0.0)
    steering = 2 * move / max(time - steering_delay(config, speed), 1e-3) ** 2
    measures.row, measures.time_to_collision = row, float(time)
    measures.brake_threat = min(braking / braking_limit(config), MAX_THREAT)
    measures.steer_threat = min(float(steering) / (config.road.friction * GRAVITY), MAX_THREAT)
