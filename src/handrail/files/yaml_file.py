"""Users' YAML files."""

from pathlib import Path
from typing import Any

import yaml

from handrail.errors import InputError


def load_yaml(path: Path) -> dict[str, Any]:
    """The mapping at the top of a YAML file; an empty file gives an empty one."""
    try:
        content = yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from error
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: expected keys and values")
    return content or {}
