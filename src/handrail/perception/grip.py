"""The road's friction: what is configured, until the car gives less than it is asked for."""

import math
from collections import deque

from handrail.config import Config
from handrail.frame import Decision
from handrail.models.plausible import within
from handrail.models.scalar import clamp, smoothing, toward
from handrail.models.single_track import EFFICIENCY, GRAVITY, steer_per_curvature
from handrail.signals.calibration import Calibration, Grip
from handrail.signals.scene import Car

LEAST_FRICTION, MOST_FRICTION = 0.05, 1.5
FILTER = 0.08  # s, the lag of the measured acceleration
SHORTFALL = 0.8, 0.5  # the car falls short if it gives less than this share of the demand, and this much less, m/s2
LEVELLED = 3.0  # m/s3 under which the acceleration has stopped rising
STOP_TIME, SLIDE_TIME = 0.12, 0.4  # s for which it must fall short
LEAST_ANSWER = 0.8  # m/s2 that a demand must have added; a replayed car answers none of Handrail's
PEDAL_MATCH = 0.8  # m/s2; a car that slows this near to its pedal's demand is following the pedal
LIGHT_BRAKING, PEDAL_MEMORY = (0.7, 2.5), 3.0  # m/s2 in which the pedal's scale is learned, and over how long, s
HARD_BRAKING = 3.5  # m/s2 that must be asked for
BRAKING_SPEED, SLIDING_SPEED = 3.0, 8.0  # m/s
PLOUGHING = 0.65, 1.0, 1.5  # as `SHORTFALL`, for the steering; and m/s2 that the car must be cornering at
MEMORY, FADING = 60.0, 120.0  # s for which a finding holds, and over which it then fades
HINT_MEMORY = 2.0  # s for which the car's own estimate holds once it is no longer given
FINDING_ERROR = 0.1  # of the friction


class GripEstimator:
    def __init__(self, config: Config) -> None:
        self._config, self._pedal_scale = config, 1.0
        self._found, self._found_age = math.inf, 0.0
        self.restart(0.0)

    def restart(self, gap: float) -> None:
        """A finding outlasts a `gap` in time, but not a jump back."""
        self._found_age += gap if gap >= 0 else math.inf
        self._hint, self._hint_age = math.inf, 0.0
        self._used = self._before = self._short_for = self._sliding_for = self._time = 0.0
        self._asked: deque[tuple[float, float]] = deque()  # times, and decelerations on their way to the wheels
        self._ramp = self._due = self._unasked = 0.0

    def step(
        self, car: Car, applied: Decision, hint: float | None, known: Calibration, dt: float, faults: list[str]
    ) -> Grip:
        self._found_age, self._hint_age = self._found_age + dt, self._hint_age + dt
        if hint is not None and within(hint, MOST_FRICTION, MOST_FRICTION) and hint > 0:
            self._hint, self._hint_age = max(float(hint), LEAST_FRICTION), 0.0
        elif hint is not None:
            faults.append(f"the car's friction is implausible: {hint!r:.30}")
        cornering = car.speed * car.yaw_rate
        used = math.hypot(car.acceleration, cornering if abs(cornering) < MOST_FRICTION * GRAVITY else 0.0)
        levelled, self._before = abs(used - self._before) < LEVELLED * dt + 0.1, used
        short, sliding = self._brakes_short(car, applied, dt), self._ploughs(car, applied, known)
        self._short_for = self._short_for + dt if short and levelled else 0.0
        self._sliding_for = self._sliding_for + dt if sliding and levelled else 0.0
        if self._short_for >= STOP_TIME or self._sliding_for >= SLIDE_TIME:
            shown = max(used / (EFFICIENCY * GRAVITY), LEAST_FRICTION)
            recent = self._found_age < 1.0 and self._found < math.inf
            self._found, self._found_age = (
                self._found + smoothing(dt, 0.2) * (shown - self._found) if recent else shown,
                0.0,
            )
        # The yaw rate overshoots in a slide, so only braking proves that there is more grip than was found.
        self._found = max(self._found, -car.acceleration / GRAVITY)
        self._used = max(abs(car.acceleration) / GRAVITY, self._used * math.exp(-dt / MEMORY))

        configured, faded = self._config.road.friction, math.exp(min(MEMORY - self._found_age, 0.0) / FADING)
        found = configured - faded * max(configured - self._found, 0.0)
        likely = min(found, self._hint if self._hint_age <= HINT_MEMORY else math.inf)
        spread = FINDING_ERROR * likely
        low = likely - spread if likely < configured else self._used
        return Grip(likely, min(low, likely), min(likely + spread + (1 - faded) * configured, configured))

    def _brakes_short(self, car: Car, applied: Decision, dt: float) -> bool:
        actuator, slowing, pedal = self._config.actuator, -car.acceleration, self._pedal_scale * car.brake
        self._time += dt
        self._asked.append((self._time, min(max(applied.brake, pedal), actuator.max_deceleration)))
        while len(self._asked) > 1 and self._asked[1][0] <= self._time - actuator.brake_delay:
            self._asked.popleft()
        arrived = self._asked[0][1] if self._asked[0][0] <= self._time - actuator.brake_delay else 0.0
        self._ramp = toward(self._ramp, arrived, actuator.brake_jerk * dt)
        self._due += smoothing(dt, FILTER) * (self._ramp - self._due)
        if car.speed < BRAKING_SPEED:
            return False
        if not applied.brake and LIGHT_BRAKING[0] < car.brake < LIGHT_BRAKING[1] and abs(self._due - pedal) < 0.1:
            self._pedal_scale += smoothing(dt, PEDAL_MEMORY) * (
                clamp(slowing / car.brake, 0.2, 1.0) - self._pedal_scale
            )
        if not applied.brake:
            self._unasked = slowing
        due = min(self._due, self._asked[-1][1])
        answers = slowing > max(self._unasked, 0.0) + LEAST_ANSWER or pedal >= applied.brake
        follows_pedal = abs(slowing - car.brake) < PEDAL_MATCH
        falls_short = LEAST_ANSWER < slowing < min(SHORTFALL[0] * due, due - SHORTFALL[1])
        return due > HARD_BRAKING and falls_short and answers and not follows_pedal

    def _ploughs(self, car: Car, applied: Decision, known: Calibration) -> bool:
        """Even on the softest tyres that are still believed, and whether or not the overlay reached the wheels."""
        cornering, side = abs(car.speed * car.yaw_rate), math.copysign(1.0, car.yaw_rate)
        if car.speed < SLIDING_SPEED or cornering < PLOUGHING[2]:
            return False
        softest = steer_per_curvature(self._config.vehicle, car.speed, known.extra_understeer + 2 * known.sigma[-1])
        asked = min(side * car.steer, side * (car.steer + applied.steer)) * car.speed**2 / softest
        return cornering < min(PLOUGHING[0] * asked, asked - PLOUGHING[1])
