"""Where the shipped `config`, `launch` and `msg` folders are."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """One of those folders: inside the package once installed, at the root of a checkout otherwise."""
    package = Path(__file__).resolve().parent
    installed = package / "share" / folder
    return installed if installed.is_dir() else package.parents[1] / folder
