std_msgs/Header header
float32 velocity
geometry_msgs/Accel acceleration  # in the map frame
geometry_msgs/Quaternion orientation
CarlaEgoVehicleControl control
