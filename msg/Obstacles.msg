# Written by `make generate` from handrail.frame.Obstacle.
# One tracked object, as a box in the car's frame.
# Parallel arrays, one element for each. An empty array gives all of them the default.

int64[] id
string[] kind  # car | truck | motorcycle | bicycle | pedestrian | unknown
float64[] x  # m, box centre
float64[] y
float64[] yaw  # rad
float64[] vx  # m/s over the ground, in the car's axes
float64[] vy
float64[] length  # m
float64[] width
bool[] has_acceleration
float64[] acceleration  # m/s2 along its own heading; estimated when None
bool[] has_time
float64[] time
