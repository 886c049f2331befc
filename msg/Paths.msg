# Written by `make generate` from handrail.signals.threat.Paths.
# Predicted poses at `TIMES`, one row a path: in the car's present frame, and in road coordinates.

float64[] x  # rows of 41
float64[] y  # rows of 41
float64[] yaw  # rows of 41
float64[] speed  # rows of 41
float64[] station  # rows of 41
float64[] offset  # rows of 41
float64[] heading  # rows of 41
