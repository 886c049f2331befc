"""The one typed definition of every setting. ROS parameters, validation and the reference page come from it."""

from handrail.config.load import load_config
from handrail.config.schema import Config

__all__ = ["Config", "load_config"]
