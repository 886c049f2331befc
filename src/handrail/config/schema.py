"""The whole configuration."""

from typing import Literal

from handrail.config.behaviour import BehaviourConfig, StochasticConfig
from handrail.config.calibration import CalibrationConfig
from handrail.config.car import ActuatorConfig, GateConfig, RoadConfig, VehicleConfig
from handrail.config.deployment import CanConfig, CarlaConfig, GraphConfig, InputsConfig
from handrail.config.estimators import DriverModelConfig, PerceptionConfig
from handrail.config.methods import BlendedConfig, BrakingConfig, CorridorConfig, MinimalConfig, SafeSetConfig
from handrail.config.section import Section, setting
from handrail.config.topics import TopicsConfig

Mode = Literal["combined", "minimal", "blended", "stochastic", "brake_only", "warn_only"]
Sensitivity = Literal["early", "normal", "late"]
Part = Literal["driver_model", "behaviour", "spread", "calibration", "mpc"]


class ControllerConfig(Section):
    mode: Mode = setting("combined", "The intervention strategy")
    sensitivity: Sensitivity = setting("normal", "How readily mode combined warns and acts")
    swerve: bool = setting(True, "Whether Handrail may steer round another road user; lanes are kept either way")
    tuning: Literal["default", "free"] = setting(
        "default", "With free, the behaviour model and the forecast's odds and costs come from commercially usable data"
    )
    without: tuple[Part, ...] | None = setting(
        None, "Parts to switch off, to measure what each earns: driver_model, behaviour, spread, calibration, mpc"
    )

    def uses(self, part: Part) -> bool:
        return part not in (self.without or ())


class Config(Section):
    version: Literal[1] = setting(1, "Version of the configuration format")
    vehicle: VehicleConfig = VehicleConfig()
    actuator: ActuatorConfig = ActuatorConfig()
    road: RoadConfig = RoadConfig()
    controller: ControllerConfig = ControllerConfig()
    gate: GateConfig = GateConfig()
    perception: PerceptionConfig = PerceptionConfig()
    calibration: CalibrationConfig = CalibrationConfig()
    driver_model: DriverModelConfig = DriverModelConfig()
    behaviour: BehaviourConfig = BehaviourConfig()
    safe_set: SafeSetConfig = SafeSetConfig()
    corridor: CorridorConfig = CorridorConfig()
    minimal: MinimalConfig = MinimalConfig()
    blended: BlendedConfig = BlendedConfig()
    stochastic: StochasticConfig = StochasticConfig()
    braking: BrakingConfig = BrakingConfig()
    graph: GraphConfig = GraphConfig()
    inputs: InputsConfig = InputsConfig()
    topics: TopicsConfig = TopicsConfig()
    can: CanConfig = CanConfig()
    carla: CarlaConfig = CarlaConfig()

    @property
    def behaviour_model(self) -> str:
        """The one to load. A model that the user chose is kept under either tuning."""
        replaced = self.controller.tuning == "free" and self.behaviour.model.lower() == "default"
        return "simulated" if replaced else self.behaviour.model
