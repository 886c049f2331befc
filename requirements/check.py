"""Name whatever `make` needs and this machine lacks. It has to run on any Python 3, with nothing installed."""

import importlib.util
import os
import shutil
import sys
import sysconfig
from pathlib import Path

distribution = os.environ.get("ROS_DISTRO", "")
present = {
    "Python 3.11 or 3.12 (choose it with `make PYTHON=python3.12`)": sys.version_info[:2] in ((3, 11), (3, 12)),
    "Linux": sys.platform == "linux",
    "Python's venv module (apt install python3-venv)": importlib.util.find_spec("ensurepip"),
    "Python's headers (apt install python3-dev)": Path(sysconfig.get_path("include"), "Python.h").exists(),
    "a C++ compiler (apt install g++)": os.environ.get("CXX") or any(map(shutil.which, ("c++", "g++", "clang++"))),
    "CMake (apt install cmake)": shutil.which("cmake"),
    "ROS 2 Jazzy or no sourced ROS, not " + distribution: distribution in ("", "jazzy"),
}
missing = [name for name, found in present.items() if not found]
if missing:
    sys.exit("Handrail needs " + "; ".join(missing))
