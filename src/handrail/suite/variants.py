"""Mode `combined` with one setting changed. Each is a pilot, so that one run scores several on the same cases."""

from typing import Any, get_args

from handrail.config.schema import Part

JUDGED = "combined"  # the mode that the targets are set for
EARLY, LATE, NO_SWERVE, FREE_MODEL = (f"{JUDGED}:{name}" for name in ("early", "late", "no_swerve", "free_model"))
FREE = f"{JUDGED}:free"
WITHOUT = {f"{JUDGED}:without_{part}": part for part in get_args(Part)}

VARIANTS: dict[str, dict[str, Any]] = {
    EARLY: {"controller.sensitivity": "early"},
    LATE: {"controller.sensitivity": "late"},
    NO_SWERVE: {"controller.swerve": False},
    **{name: {"controller.without": (part,)} for name, part in WITHOUT.items()},
    FREE_MODEL: {"behaviour.model": "simulated"},
    FREE: {"controller.tuning": "free"},
}
