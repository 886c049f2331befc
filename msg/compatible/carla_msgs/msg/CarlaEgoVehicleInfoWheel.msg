float32 tire_friction
float32 damping_rate
float32 max_steer_angle  # rad
float32 radius  # cm
float32 max_brake_torque
float32 max_handbrake_torque
geometry_msgs/Vector3 position
