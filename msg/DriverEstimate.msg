# Written by `make generate` from handrail.signals.driver.DriverEstimate.
# delta = K_y*e_y + K_psi*(e_psi + dpsi_d(t_lp)) + bias, after Ali (5). The defaults are the prior.

std_msgs/Header header  # for viewers; Handrail reads the exact `time`
uint64 sequence  # number of the frame that this belongs to; stamps may repeat, this does not
float64 time
float64 offset_gain  # K_y, rad/m
float64 heading_gain  # K_psi
float64 preview_time  # t_lp, s
float64 bias  # rad: a sensor's zero error, the road's camber, or a preferred place in the lane
float64[] covariance  # of the first three, in that order; rows of 3
bool steering  # false once the wheel has stopped answering the road
float64[] wheel_change  # rad: the road-wheel angle at 0, 0.1, ... 1 s, less the present one
float64[] wheel_sigma  # rad, the standard deviation of each; the default suits 25 m/s
