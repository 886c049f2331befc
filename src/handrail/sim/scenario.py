"""The scenario file: a road, our car and its driver, the other road users, and the sensors."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from handrail.config.load import flatten
from handrail.config.section import Section, setting, validate
from handrail.errors import InputError
from handrail.files.yaml_file import load_yaml
from handrail.resources import shipped
from handrail.sim.sensor_spec import ObjectFault, SensorSpec

MAX_ACTORS = 1000
MAX_FAULTS = 100  # of one actor


class Segment(Section):
    length: float = setting(..., "Length, m", 0.1, 200_000)
    radius: float | None = setting(None, "Radius, positive to the left; straight when left out, m")
    ramp: float = setting(0.0, "First part, over which the curvature changes from the previous segment's, m", 0)

    @model_validator(mode="after")
    def _can_be_driven(self) -> Self:
        if self.radius is not None and abs(self.radius) < 5:
            raise ValueError("radius must be at least 5 m, to the left or to the right")
        return self


class Slippery(Section):
    friction: float = setting(..., "The most that the road gives, whatever `road.friction` is", 0.05, 1.5)
    told: bool = setting(False, "Whether Handrail is told")


class RoadSpec(Section):
    segments: tuple[Segment, ...] = Field(default=(), description="From the car's start; the last one goes on for ever")
    lane_width: float = setting(3.5, "Width of every lane, m", 2, 8)
    lanes_left: int = setting(1, "Lanes to the left of the car's", 0, 8)
    lanes_right: int = setting(0, "Lanes to the right of the car's", 0, 8)
    left: Literal["dashed", "solid"] = setting("dashed", "The line to the next lane on the left")
    right: Literal["dashed", "solid"] = setting("dashed", "The line to the next lane on the right")
    shoulder: float = setting(0.0, "Drivable width beyond the outer lines, which are edges without it, m", 0, 20)
    friction: float | None = setting(None, "Sets `road.friction`, for the plant and for Handrail", 0.05, 1.5)
    slippery: Slippery | None = None


class EgoSpec(Section):
    speed: float = setting(20.0, "Speed at the start, which the driver then holds; negative in reverse, m/s", -10, 70)
    offset: float = setting(0.0, "Left of the lane's centre, m", -30, 30)
    heading: float = setting(0.0, "Left of the road's direction, rad", -1.5, 1.5)


class Drift(Section):
    at: float = setting(..., "When the driver lets the car drift, and then holds the wheel still, s", 0)
    speed: float = setting(..., "Across the lane, positive to the left, m/s", -3, 3)
    until: float | None = setting(None, "When the driver steers again; never when left out, s", 0)


class Braking(Section):
    at: float = setting(..., "When the pedal is pressed, s", 0)
    deceleration: float = setting(..., "What the driver aims at, m/s2", 0, 12)
    to_speed: float = setting(0.0, "The speed that the driver then holds, m/s", 0, 70)


class PullAway(Section):
    at: float = setting(..., "When the accelerator is pressed, s", 0)
    acceleration: float = setting(1.5, "What the driver aims at, m/s2", 0.1, 2.5)
    to_speed: float = setting(..., "The speed that the driver then holds; negative in reverse, m/s", -10, 70)


class Signal(Section):
    side: Literal["left", "right"] = setting(..., "Which indicator")
    at: float = setting(..., "When it is switched on, s", 0)
    duration: float = setting(3.0, "How long it stays on, s", 0)


class DriverSpec(Section):
    kind: Literal["attentive", "distracted", "frozen", "too_fast", "pure_pursuit", "human"] = setting(
        "attentive", "How the person drives"
    )
    hands: Literal["exact", "human"] = setting("exact", "Human hands steer as the kind `human` does")
    bend_share: float = setting(
        1.0, "Below 1, the driver steers only this share of each bend, and corrects nothing", 0, 1
    )
    look_ahead: float | None = setting(None, "How far ahead the driver aims; one second when left out, m", 1, 200)
    offset_gain: float | None = setting(None, "K_y in rad/m; follows from the look-ahead when left out", -1, 0)
    heading_gain: float | None = setting(None, "K_ψ; follows from the look-ahead when left out", -5, 0)
    preview_time: float | None = setting(None, "t_lp; follows from the look-ahead when left out, s", 0, 5)
    path: tuple[tuple[float, float], ...] = Field(
        default=(), description="Points [station, offset] in m that are aimed at"
    )
    wander: float = setting(0.0, "Amplitude of a weave in the lane, m", 0, 3)
    wander_period: float = setting(8.0, "Period of that weave, s", 1, 600)
    noise: float = setting(0.0, "Standard deviation of the hand's unsteadiness, at the road wheels, rad", 0, 0.1)
    wheel: tuple[tuple[float, float], ...] = Field(
        default=(), description="Points [s, rad] of an angle added to the steering"
    )
    lapses: tuple[tuple[float, float], ...] = Field(
        default=(), description="Spans [from, to] in s with the wheel held still"
    )
    drift: Drift | None = None
    pull_away: PullAway | None = None
    brake: Braking | None = None
    signal: Signal | None = None
    kick_down: float | None = setting(None, "When the accelerator is floored, s", 0)

    @model_validator(mode="after")
    def _points_are_in_order(self) -> Self:
        for name in ("path", "wheel"):
            firsts = [point[0] for point in getattr(self, name)]
            if firsts != sorted(set(firsts)):
                raise ValueError(f"the points of {name} must be in increasing order")
        return self


class Move(Section):
    """A change of speed, of lane or of direction. One move may hold several."""

    at: float = setting(..., "When it begins, s", 0)
    acceleration: float | None = setting(None, "Negative to brake, m/s2", -15, 15)
    to_speed: float | None = setting(None, "Where that ends; a stop, or never, when left out, m/s", 0, 100)
    to_offset: float | None = setting(None, "For one that follows the road: where it moves across to, m", -50, 50)
    lateral_speed: float = setting(1.0, "How fast it moves across, m/s", 0.01, 10)
    lateral_acceleration: float = setting(4.0, "How quickly it gains and loses that speed, m/s2", 0.1, 1000)
    turn: float | None = setting(None, "For one that moves freely: the angle that it turns left by, rad", -7, 7)
    radius: float = setting(10.0, "Radius of that turn, m", 1, 10_000)


class ActorSpec(Section):
    """It follows the road, unless it has a `heading`, or `x` and `y`."""

    kind: Literal["car", "truck", "motorcycle", "bicycle", "pedestrian", "unknown"] = setting("car", "What it is")
    station: float = setting(0.0, "Its centre along the road, from our car's start, m", -1000, 200_000)
    offset: float = setting(0.0, "Its centre left of our lane's centre, m", -500, 500)
    x: float | None = setting(None, "In place of station: straight ahead of our car's start, m", -1e5, 1e5)
    y: float | None = setting(None, "In place of offset, m", -1e5, 1e5)
    heading: float | None = setting(None, "Left of the road's direction, or of the x axis with x and y, rad", -7, 7)
    speed: float = setting(0.0, "Negative for oncoming traffic that follows the road, m/s", -100, 100)
    length: float | None = setting(None, "By kind when left out, m", 0.1, 100)
    width: float | None = setting(None, "By kind when left out, m", 0.1, 20)
    moves: tuple[Move, ...] = ()
    seen_from: float = setting(0.0, "When the sensors first report it, s", 0)
    seen_until: float | None = setting(None, "When they last do, s", 0)
    ghost: bool = setting(False, "It is reported but is not there")
    faults: tuple[ObjectFault, ...] = Field(default=(), max_length=MAX_FAULTS)

    @property
    def free(self) -> bool:
        return not (self.heading is None and self.x is None and self.y is None)

    @model_validator(mode="after")
    def _moves_suit_it(self) -> Self:
        if self.free and (self.speed < 0 or any(move.to_offset is not None for move in self.moves)):
            raise ValueError("an actor with a heading, or x and y, has neither a negative speed nor a to_offset")
        if sum(fault.pieces > 1 for fault in self.faults) > 1:
            raise ValueError("only one of an actor's faults may split it into pieces")
        if not self.free and any(move.turn is not None for move in self.moves):
            raise ValueError("an actor that turns needs a heading")
        return self


class Scenario(Section):
    version: Literal[1] = setting(1, "Version of the scenario format")
    description: str = setting("", "What happens, in a line")
    duration: float = setting(10.0, "Length of the run, s", 0.1, 100_000)
    overtime: float = setting(0.0, "How much longer it may last while Handrail brakes a moving car, s", 0, 100)
    warm_up: float = setting(0.0, "Ordinary driving before time 0, which is not scored, s", 0, 1800)
    rate: float = setting(25.0, "Frames per second", 5, 200)
    seed: int = setting(0, "Of the sensor noise and the driver's", 0)
    plant: Literal["drift", "multibody", "four_wheel"] = setting("drift", "The physics of our car")
    mass_factor: float = setting(1.0, "The true mass and inertia over the configured ones", 0.5, 2)
    tyre_factor: float = setting(1.0, "The true grip and cornering stiffness over the configured ones", 0.3, 2)
    understeer: float | None = setting(None, "The true understeer gradient in rad per m/s2", 0, 0.02)
    road: RoadSpec = RoadSpec()
    ego: EgoSpec = EgoSpec()
    driver: DriverSpec = DriverSpec()
    actors: tuple[ActorSpec, ...] = Field(default=(), max_length=MAX_ACTORS)
    sensors: SensorSpec = SensorSpec()
    config: dict[str, Any] = Field(
        default_factory=dict, description="Settings of Handrail; the user's own go over them"
    )

    @property
    def speeds(self) -> tuple[float, float]:
        """Ours at the start, and after any pulling away."""
        return self.ego.speed, self.driver.pull_away.to_speed if self.driver.pull_away else self.ego.speed

    @model_validator(mode="after")
    def _keeps_one_gear(self) -> Self:
        if min(self.speeds) < 0 < max(self.speeds):
            raise ValueError("ego.speed and driver.pull_away.to_speed must not have opposite signs")
        return self

    def settings(self) -> dict[str, Any]:
        """The dotted settings that the scenario brings with it."""
        friction = {} if self.road.friction is None else {"road.friction": self.road.friction}
        if (slippery := self.road.slippery) and slippery.told:
            friction = {"road.friction": min(slippery.friction, self.road.friction or slippery.friction)}
        return friction | flatten(self.config)


def load_scenario(name: str | Path) -> Scenario:
    """A file, or a built-in scenario by name."""
    path, built_in = Path(name), {file.stem: file for file in sorted((shipped("config") / "scenarios").glob("*.yaml"))}
    if not path.is_file():
        if str(name).lower() not in built_in:
            raise InputError(f"{name} is neither a scenario file nor one of: {', '.join(built_in)}")
        path = built_in[str(name).lower()]
    values = load_yaml(path)
    if not values:
        raise InputError(f"{path} is empty")
    if isinstance(values, dict) and list(values.keys() - {"version"}) == ["vehicle"]:
        raise InputError(f"{path} describes a car and not a scenario: give it as --config")
    return validate(Scenario, values, str(path))
