"""Settings that only the ROS graph reads."""

from handrail.config.section import Section, setting


class GraphConfig(Section):
    lockstep: bool = setting(False, "Wait for every stage's result instead of taking the newest")
