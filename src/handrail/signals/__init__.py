"""What the stages hand to each other: plain data, one ROS message each."""
