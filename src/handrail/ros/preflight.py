"""Refuses bad input in one line before any node starts, where each would otherwise fail on it again and again."""

import re
from collections.abc import Sequence

from handrail.errors import InputError
from handrail.ros.launcher.reader import NodeProcess
from handrail.ros.nodes import NODES
from handrail.ros.settings import check_rate, configuration

_ROS_NAME = re.compile(r"(~/|/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


def check_nodes(nodes: Sequence[NodeProcess]) -> None:
    ours = {node.name: node for node in nodes if node.name in NODES}
    for node in ours.values():
        for target in (word.partition(":=")[2] for word in node.command if ":=" in word):
            if not _ROS_NAME.fullmatch(target):
                raise InputError(f"'{target}' is not a valid ROS name")
    if "actuator" not in ours:
        return
    config = configuration(ours["actuator"].values())
    for name in ours.keys() & {"simulator", "player"}:
        check_rate(ours[name].values().get("rate", 1.0), config.graph.lockstep)
    if config.graph.hardware and (config.can.interface or config.inputs.driver == "can"):
        from handrail.vehicle.can.mapping import check_can

        check_can(config)
