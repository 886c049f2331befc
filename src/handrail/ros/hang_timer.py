"""A kernel timer that kills this process when it stands still, so that launch restarts it.

It needs nothing of the process, and so works on one that is stopped, or stuck in a library.
"""

import ctypes
import os
import signal
import time

_SIGEVENT_BYTES = 64


class HangTimer:
    def __init__(self, timeout: float) -> None:
        """`timeout` is in seconds; 0 never kills."""
        self._library = ctypes.CDLL("librt.so.1", use_errno=True)
        self._timer = ctypes.c_void_p()
        event = (ctypes.c_int * (_SIGEVENT_BYTES // 4))()
        event[ctypes.sizeof(ctypes.c_void_p) // 4] = signal.SIGKILL  # sigev_signo; sigev_notify 0 is SIGEV_SIGNAL
        if self._library.timer_create(time.CLOCK_MONOTONIC, event, ctypes.byref(self._timer)):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        self._times = (ctypes.c_long * 4)(0, 0, int(timeout), int(timeout % 1.0 * 1e9))  # no repeat, then the delay

    def feed(self) -> None:
        self._library.timer_settime(self._timer, 0, self._times, None)

    def close(self) -> None:
        self._library.timer_delete(self._timer)
