"""The checks of test_faults.py under ROS's own `launch_testing`: `launch_test test/graph/launch_testing_graph.py`."""

import os
import sys
import unittest
from contextlib import ExitStack
from pathlib import Path

import launch_testing.actions
import launch_testing.markers
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import AnyLaunchDescriptionSource

from handrail.resources import shipped
from handrail.ros import workspace
from handrail.ros.domain import private_domain

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from support.graph.checks import CHECKS, run_check
from support.graph.launched import node_processes
from support.graph.probe import Probe
from support.graph.rig import LAUNCH_ARGUMENTS, Rig

HELD = ExitStack()


@launch_testing.markers.keep_alive
def generate_test_description():
    os.environ.update(workspace.environment(), ROS_DOMAIN_ID=str(HELD.enter_context(private_domain())))
    source = AnyLaunchDescriptionSource(str(shipped("launch") / "vehicle.launch.xml"))
    graph = IncludeLaunchDescription(source, launch_arguments=LAUNCH_ARGUMENTS.items())
    return LaunchDescription([graph, launch_testing.actions.ReadyToTest()])


class TestTheGraph(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.rig = Rig(cls.enterClassContext(Probe()))


for number, name in enumerate(CHECKS):  # unittest runs them in the order of their names
    setattr(TestTheGraph, f"test_{number:02}_{name}", lambda self, name=name: run_check(name, self.rig, node_processes))
