"""Tools for tests of the running graph. Importing this makes the message packages available."""

import os

from handrail.ros import workspace

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
workspace.activate(workspace.MESSAGE_PACKAGES)
