std_msgs/Header header
float32 throttle
float32 steer  # -1 to 1; positive turns right
float32 brake
bool hand_brake
bool reverse
int32 gear
bool manual_gear_shift
