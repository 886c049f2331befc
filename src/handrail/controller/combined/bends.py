"""Gentle slowing for a bend that the tyres could not take at this speed."""

from handrail.controller.combined.criterion import Criterion, Stakes
from handrail.controller.combined.moment import Moment
from handrail.controller.combined.trigger import Trigger
from handrail.models.road_frame import at_station
from handrail.models.single_track import GRAVITY
from handrail.signals.scene import STATIONS
from handrail.threat.bend import SKID_SIGMA, hardest_cornering
from handrail.threat.contact import below
from handrail.threat.measures import braking_delay
from handrail.threat.risk import SLIDING

LEAST_SPEED = 12.0  # m/s; tighter bends are the corners of junctions, which drivers cut
EASED = 0.8  # of `braking.bend_grip`, to which the car is slowed; the bend is behind us under the square of it
LEAST_BRAKING = 0.2  # of the grip, that is left in any cornering short of a slide
FRONT_LOADING = 0.8  # s before the bend by which the slowing should be over: little can be braked in it
HOLDING = 0.2  # m/s2, which keeps the accelerator from undoing the slowing
SETTLED_SPEED = 0.2  # m/s across the road
_PREVIEW = float(STATIONS[-1])


class BendSpeed:
    """`sliding` asks for the steering too, when the slowing came too late."""

    def __init__(self, criterion: Criterion) -> None:
        self._criterion = criterion
        self.reset()

    def reset(self) -> None:
        self.brake, self.warning, self.sliding = 0.0, False, False
        self._due = Trigger()

    def step(self, moment: Moment) -> None:
        config, scene, car, settings = moment.config, moment.scene, moment.scene.car, moment.config.braking
        grip, delay, preferred = config.road.friction * GRAVITY, braking_delay(config), self._criterion.preferred

        def cornering(deceleration: float, wait: float = 0.0) -> float:
            return hardest_cornering(scene.road.curvature, car.speed, deceleration, delay + wait, _PREVIEW) / grip

        applies = scene.road.seen and settings.bend_horizon and car.speed > (0 if self.brake else LEAST_SPEED)
        if not applies or cornering(0.0) < EASED**2 * settings.bend_grip:
            self.reset()
            return
        hardest = min(settings.bend_deceleration, preferred.planned * grip)

        def stakes(wait: float) -> Stakes:
            risk, lost = (
                below((cornering(one, wait) - settings.bend_grip) / SKID_SIGMA) for one in (car.brake, hardest)
            )
            return Stakes(risk, min(lost, risk))

        self.warning = (
            bool(self.brake) or self._criterion.gain(stakes(FRONT_LOADING + settings.warning_lead), preferred.firm) > 0
        )
        due = self.warning and self._criterion.decide(stakes(FRONT_LOADING), preferred.firm) > 0
        if hardest and (self.brake or self._due.step(due, scene.dt, 0.1)):
            turning = abs(car.speed * car.yaw_rate) / grip
            # A slide is over only once the car runs along the road again.
            unsettled = self.sliding and abs(moment.motion.speed) > SETTLED_SPEED
            self.sliding = unsettled or turning > (settings.bend_grip if self.sliding else SLIDING - SKID_SIGMA)
            # The brake takes time to let go, so the cornering that is about to come counts already.
            coming = abs(at_station(scene.road.curvature, car.speed * delay)) * car.speed**2 / grip
            spare = (
                max(1 - max(turning, coming) / settings.bend_grip, LEAST_BRAKING)
                * grip
                * (turning < SLIDING - SKID_SIGMA)
            )
            levels = (share * hardest for share in (0.0, 0.25, 0.5, 0.75))
            needed = next(
                (one for one in levels if cornering(one, FRONT_LOADING) < EASED * settings.bend_grip), hardest
            )
            self.brake = max(min(needed, spare), HOLDING)
