"""What every benchmark reports."""

from collections.abc import Iterable

import numpy as np


def spread(seconds: Iterable[float]) -> dict[str, float]:
    """Median, 99th percentile and maximum, in milliseconds."""
    median, p99, most = np.percentile(1e3 * np.fromiter(seconds, float), [50, 99, 100]).tolist()
    return {"median": median, "p99": p99, "max": most}
