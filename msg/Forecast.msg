# Written by `make generate` from handrail.signals.threat.Forecast.
# Of `Threat.futures`, the one for each object that matters most, at `TIMES`. The papers' modes go by it.

int64[] row  # into `Scene.tracks`
Paths paths
float64[] doubt  # m, the standard deviation of its place across our way; rows of 41
float64[] contact  # s until our course meets it, rounded down to a step; infinite if that is unlikely
