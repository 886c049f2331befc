"""Settings of the methods of Ali, Gray, Anderson and Sjöberg."""

from handrail.config.section import Section, setting


class SafeSetConfig(Section):
    steps: int = setting(10, "Steps of 50 ms over which the driver must cope", 1, 100)


class MinimalConfig(Section):
    steps: int = setting(21, "Steps of 40 ms in the horizon", 5, 100)


class BlendedConfig(Section):
    steps: int = setting(40, "Steps of 50 ms in the horizon", 5, 100)


class BrakingConfig(Section):
    warning_lead: float = setting(0.8, "Warning before emergency braking, where time allows, s", 0, 3)
