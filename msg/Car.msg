# Written by `make generate` from handrail.signals.scene.Car.
# The car and its driver's controls. Always finite: the last good values stand in for bad ones.

float64 speed  # m/s
float64 lateral_speed  # m/s
float64 yaw_rate  # rad/s
float64 acceleration  # m/s2
float64 curvature  # 1/m of its own path, smoothed
float64 steady_curvature  # 1/m, the same over the last second or two
float64 steer  # rad, the driver's own road-wheel angle
float64 steer_rate  # rad/s of the same
float64 brake  # m/s2 asked for by the pedal
float64 throttle
string turn_signal  # none | left | right
float64 yaw_rate_bias  # rad/s that have been taken off the gyro's reading to give `yaw_rate`
float64 steer_zero  # rad that have been taken off the sensor's reading to give `steer`
float64 extra_understeer  # rad per m/s2 beyond that of the configured vehicle
float64 since_braking  # s since the driver last braked, up to a minute
