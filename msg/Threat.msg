# Written by `make generate` from handrail.signals.threat.Threat.

std_msgs/Header header  # for viewers; Handrail reads the exact `time`
uint64 sequence  # number of the frame that this belongs to; stamps may repeat, this does not
Scene scene
DriverEstimate driver
float64 own_drowsy
bool safe  # the state is in Ali's safe set: this driver is predicted to keep the lane
Paths courses  # our car unassisted; row 0 is the likeliest
Forecast forecast
Occupancy occupancy
Measures measures
Futures futures  # of the objects that could come within the car's reach
Futures ways  # where the driver may take our car, at a steady speed
bool reverse  # the car is reversing, or was when it last moved
float64[] chance  # for each track, the probability of contact if it exists and the driver goes on as now
float64 risk  # as in `Decision`
