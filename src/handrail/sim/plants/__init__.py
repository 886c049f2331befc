"""The physics of our car. A new plant is a subclass of `Plant` and a line here."""

from handrail.sim.plants.commonroad import DriftPlant, MultibodyPlant
from handrail.sim.plants.four_wheel import FourWheelPlant
from handrail.sim.plants.plant import Plant

PLANTS: dict[str, type[Plant]] = {"drift": DriftPlant, "multibody": MultibodyPlant, "four_wheel": FourWheelPlant}

__all__ = ["PLANTS", "Plant"]
