# Written by `make generate` from handrail.frame.Ego.
# The car's own motion.

float64 speed  # m/s, negative in reverse
float64 yaw_rate  # rad/s
float64 acceleration  # m/s2, forward
bool has_lateral_speed
float64 lateral_speed  # m/s; estimated when None
bool has_time
float64 time
