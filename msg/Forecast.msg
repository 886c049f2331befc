# Written by `make generate` from handrail.signals.threat.Forecast.
# The most likely motion of each object that could come within the car's reach.

int64[] row  # into `Scene.tracks`
Paths paths
float64[] doubt  # m by which an overlap must be deeper before it is believed; rows of 41
float64[] contact  # s until our course meets it, rounded down to a step; infinite if it does not
