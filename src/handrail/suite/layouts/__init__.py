"""Layouts turn a cell of a grid, in the protocols' own terms, into a scenario."""

from collections.abc import Callable

from handrail.suite.layouts import harmless, hazards
from handrail.suite.layouts.random_scene import random_scene
from handrail.suite.layouts.setup import Setup

LAYOUTS: dict[str, Callable[..., Setup]] = {
    layout.__name__: layout for layout in (*hazards.LAYOUTS, *harmless.LAYOUTS, random_scene)
}

__all__ = ["LAYOUTS", "Setup"]
