"""No node outlives its launch, even one that is killed outright or fails halfway."""

import ctypes
import os
import signal

LAUNCH_VARIABLE = "HANDRAIL_LAUNCH_PID"  # set where the launcher cannot itself call `end_with_parent` in its children
_PR_SET_PDEATHSIG = 1  # linux/prctl.h
_LIBC = ctypes.CDLL(None)


def end_with_parent() -> None:
    _LIBC.prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def launch_is_gone() -> bool:
    """Ties this process to the launch that `LAUNCH_VARIABLE` names, if any."""
    if LAUNCH_VARIABLE not in os.environ:
        return False
    end_with_parent()
    return os.environ[LAUNCH_VARIABLE] != str(os.getppid())
