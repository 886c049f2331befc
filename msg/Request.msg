# Written by `make generate` from handrail.signals.request.Request.

std_msgs/Header header  # for viewers; Handrail reads the exact `time`
uint64 sequence  # number of the frame that this belongs to; stamps may repeat, this does not
float64 time
float64 steer  # rad of overlay
float64 brake  # m/s2
float64 yaw_moment  # N m
bool evasive  # asks for the gate's evasion limits instead of those for lane keeping
float64 authority  # Anderson's K: the controller's share of the steering, in mode blended
bool warning
string reason
string status  # ok | degraded | off
string diagnostic
float64[] plan  # x and y of the corrected path in the car's frame, for display; rows of 2
float64[] corridor  # station, right bound and left bound in road coordinates, for display; rows of 3
float64 at_stake  # in mode combined: the greatest probability that waiting would make harm unavoidable
float64 threshold  # what that has to exceed, for the cheapest action; 0 where nothing was weighed
float64 risk  # as in `Decision`
