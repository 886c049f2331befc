# Written by `make generate` from handrail.frame.Decision.
# The command for one cycle, after the gate.

std_msgs/Header header  # for viewers; Handrail reads the exact `time`
uint64 sequence  # number of the frame that this belongs to; stamps may repeat, this does not
float64 steer  # rad at the road wheels, to add to the driver's; exactly 0.0 when idle
float64 brake  # m/s2; the car takes the larger of this and the pedal; exactly 0.0 when idle
bool warning
string reason  # which hazard, in words; empty when idle
string status  # ok | degraded | off
string diagnostic  # why the status is not ok
bool overridden  # the driver has taken authority back
float64 yaw_moment  # N m by differential braking; only mode `blended` can ask for it
float64 time  # s, of the frame that this answers
float64 risk  # the probability of a crash or a departure within 4 s, if the driver is left alone
