"""The driver's profile: what the driver model has learned, kept from one drive to the next."""

import json
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from handrail.config.section import Section, setting, validate
from handrail.files.atomic import write_atomically
from handrail.files.yaml_file import load_yaml
from handrail.signals.driver import DriverEstimate

_Row = tuple[float, float, float]


class _Profile(Section):
    version: Literal[1]
    offset_gain: float = setting(..., "K_y", -1, 1)
    heading_gain: float = setting(..., "K_ψ", -10, 10)
    preview_time: float = setting(..., "t_lp", 0, 10)
    covariance: tuple[_Row, _Row, _Row]

    @model_validator(mode="after")
    def _is_a_covariance(self) -> Self:
        matrix = np.array(self.covariance)
        if not np.allclose(matrix, matrix.T) or np.linalg.eigvalsh(matrix)[0] <= 0.0:
            raise ValueError("covariance must be symmetric and positive definite")
        return self


def load_profile(path: Path) -> DriverEstimate | None:
    """None where there is no profile yet. The bias is not kept: it belongs to the road as much as to the driver."""
    if not path.exists():
        return None
    profile = validate(_Profile, load_yaml(path), str(path))
    return DriverEstimate(
        offset_gain=profile.offset_gain,
        heading_gain=profile.heading_gain,
        preview_time=profile.preview_time,
        covariance=np.array(profile.covariance),
    )


def save_profile(path: Path, estimate: DriverEstimate) -> None:
    """An estimate that could not be loaded again raises `InputError`, and the file stays as it was."""
    values = {name: getattr(estimate, name) for name in ("offset_gain", "heading_gain", "preview_time")}
    profile = validate(_Profile, {"version": 1, **values, "covariance": estimate.covariance.tolist()}, "the estimate")
    write_atomically(path, json.dumps(profile.model_dump(), indent=2) + "\n", replace=True)
