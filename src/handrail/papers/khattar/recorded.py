"""The sets against recorded traffic, where HANDRAIL_DATA has some."""

import os
from pathlib import Path

from handrail.logs.commonroad import read_recording
from handrail.papers.khattar.coverage import coverage
from handrail.papers.results import Context, Result

CLAIM = "The 90 % set holds 87 to 95 % of recorded traffic, in less area than a constant-velocity Gaussian"
FUTURES = "The same for the box round the weighted futures"


def recorded_traffic(context: Context) -> list[Result]:
    folder = Path(os.environ.get("HANDRAIL_DATA", "../shared/data")) / "traffic"
    files = sorted(folder.rglob("*.xml"))
    if context.quick or not files:
        why = "too slow for --quick" if files else f"no CommonRoad file in {folder}; set HANDRAIL_DATA"
        return [Result(CLAIM, "not measured", "not run", None, why)]
    config = context.config({"controller.mode": "warn_only"})
    return [
        Result(
            f"{FUTURES if futures else CLAIM}, at {horizon} s",
            "not measured",
            f"{100 * one['coverage']:.1f} % of {one['samples']} in {one['area']:.1f} m2, "
            f"against {one['gaussian_area']:.1f} m2",
            None if futures else 0.87 <= one["coverage"] <= 0.95 and one["area"] < one["gaussian_area"],
        )
        for futures in (False, True)
        for horizon, one in coverage(
            map(read_recording, context.progress(files, "Khattar, traffic")), config, futures
        ).items()
    ]
