from importlib.util import find_spec

import pytest


def pytest_configure():
    if find_spec("rclpy"):
        import support.graph  # noqa: F401 (it builds the messages, which the test modules import)


def pytest_pycollect_makemodule():
    if not find_spec("rclpy"):
        pytest.skip("ROS 2 is missing: source Jazzy, or install the `ros` extra")
