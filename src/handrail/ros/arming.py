"""Whether the actuator node is armed. No ROS in here."""

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

from handrail.ros.workspace import cache_folder

MEMORY = 20.0  # s after its last sign of life in which a restarted node takes up its earlier state
_REFRESH = 2.0  # s


class Arming:
    """The state outlives a crash of the node, but neither a clean stop nor the launch that started it."""

    def __init__(self, node_name: str, initially: bool) -> None:
        # A process number comes round again; with its start time and the boot it does not.
        started = Path(f"/proc/{os.getppid()}/stat").read_text().rpartition(")")[2].split()[19]
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()
        launch = repr((os.getppid(), started, boot, os.environ.get("ROS_DOMAIN_ID"), node_name))
        self._name = f"armed-{hashlib.sha256(launch.encode()).hexdigest()[:16]}"
        self._file: Path | None = None
        self._refreshed = 0.0
        self.armed = initially
        with suppress(OSError):  # with nowhere to remember, a restart is like a first start
            self._file = (
                Path(runtime) if (runtime := os.environ.get("XDG_RUNTIME_DIR")) else cache_folder()
            ) / self._name
            recent = abs(time.time() - self._file.stat().st_mtime) < MEMORY
            self.armed = recent and self._file.read_text() == "armed"
        self.set(self.armed)

    def set(self, armed: bool) -> None:
        self.armed = armed
        with suppress(OSError):
            if self._file:
                self._file.write_text("armed" if armed else "")

    def refresh(self) -> None:
        if self.armed and self._file and time.monotonic() - self._refreshed > _REFRESH:
            self._refreshed = time.monotonic()
            with suppress(OSError):
                os.utime(self._file)

    def close(self) -> None:
        with suppress(OSError):
            if self._file:
                self._file.unlink()
