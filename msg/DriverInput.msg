# Written by `make generate` from handrail.frame.DriverInput.
# What the person is doing.

float64 steer  # rad at the road wheels, without the overlay
float64 brake  # m/s2 that the pedal asks for
float64 throttle  # 0 to 1
string turn_signal  # none | left | right
bool has_time
float64 time
