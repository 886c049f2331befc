"""ROS bags without ROS: rosbag2 in MCAP or SQLite, and ROS 1."""
