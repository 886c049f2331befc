# Written by `make generate` from handrail.signals.threat.Measures.
# The classic measures, for the object that the driver's course meets first.

int64 row  # into `Scene.tracks`; -1 when the course meets none
float64 time_to_collision  # s
float64 brake_threat  # Sjoeberg (1), with actuator delay
float64 steer_threat
float64 time_to_line_crossing  # s
int64 line_side  # +1 left, -1 right, 0 none
