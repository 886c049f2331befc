"""One module for each executable of the ROS package `handrail`."""

from typing import NamedTuple


class Executable(NamedTuple):
    node_class: str  # in the module of the executable's name
    messages: tuple[str, ...] = ("handrail_msgs",)


NODES = {
    "perception": Executable("PerceptionNode"),
    "driver_model": Executable("DriverModelNode"),
    "behaviour": Executable("BehaviourNode"),
    "threat": Executable("ThreatNode"),
    "controller": Executable("ControllerNode"),
    "actuator": Executable("ActuatorNode"),
    "simulator": Executable("SimulatorNode"),
    "player": Executable("PlayerNode"),
    "recorder": Executable("RecorderNode"),
    "markers": Executable("MarkersNode"),
    "inputs": Executable("InputsNode", ("handrail_msgs", "derived_object_msgs")),
    "carla_adapter": Executable("CarlaAdapterNode", ("handrail_msgs", "derived_object_msgs", "carla_msgs")),
    "carla_watchdog": Executable("CarlaWatchdogNode", ("handrail_msgs", "carla_msgs")),
}
STAGES = ("perception", "driver_model", "behaviour", "threat", "controller", "actuator")
