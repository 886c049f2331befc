"""Handrail: the smallest steering overlay and braking that prevent a crash, a road departure or a skid.

The names in `__all__` are the public Python interface. Sub-packages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from handrail.errors import InputError
from handrail.frame import Decision, DriverInput, Ego, Frame, Kind, Lane, Marking, Obstacle, Status, TurnSignal

if TYPE_CHECKING:
    from handrail.assistant import Assistant
    from handrail.config import Config, load_config

__all__ = [
    "Assistant",
    "Config",
    "Decision",
    "DriverInput",
    "Ego",
    "Frame",
    "InputError",
    "Kind",
    "Lane",
    "Marking",
    "Obstacle",
    "Status",
    "TurnSignal",
    "load_config",
]

# Imported on first use, so that a node which runs one stage does not load the other five.
_LAZY = {"Assistant": "handrail.assistant", "Config": "handrail.config", "load_config": "handrail.config"}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'handrail' has no attribute {name!r}")
