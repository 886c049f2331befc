"""The ROS 2 graph: thin nodes round the stages, and what builds and launches them."""
