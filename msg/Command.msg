# What the car is to do, once a cycle. A receiver must ramp to zero by itself when `counter` stops.

std_msgs/Header header
uint32 counter  # one more than in the previous command; it starts again when the actuator node does
bool armed
float64 steer  # rad at the road wheels, to add to the driver's; left is positive
float64 brake  # m/s2; the car takes the larger of this and the pedal
float64 yaw_moment  # N m by differential braking
bool warning
