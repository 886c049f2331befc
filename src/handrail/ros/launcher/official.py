"""The hand-over to ROS's own `launch`."""

import os
import signal
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# The checkout's folder `launch` hides the package from mypy.
from launch import LaunchDescription, LaunchService  # type: ignore[attr-defined]
from launch.actions import IncludeLaunchDescription, RegisterEventHandler
from launch.event_handlers import OnProcessExit
from launch.launch_description_sources import AnyLaunchDescriptionSource

from handrail.ros.orphans import LAUNCH_VARIABLE


def run_officially(path: Path, arguments: Mapping[str, str]) -> int:
    os.environ[LAUNCH_VARIABLE] = str(os.getpid())
    codes = []

    def note(event: Any, context: Any) -> None:
        if not context.is_shutdown:
            codes.append(event.returncode)

    include = IncludeLaunchDescription(AnyLaunchDescriptionSource(str(path)), launch_arguments=list(arguments.items()))
    service = LaunchService(noninteractive=True)  # it then passes SIGINT on, instead of relying on a terminal
    service.include_launch_description(LaunchDescription([RegisterEventHandler(OnProcessExit(on_exit=note)), include]))
    # On SIGTERM `launch` leaves its nodes running. It chains to the handler that was there before.
    signal.signal(signal.SIGTERM, lambda *_: os.kill(os.getpid(), signal.SIGINT))
    return service.run() or (codes[-1] if codes else 0)
