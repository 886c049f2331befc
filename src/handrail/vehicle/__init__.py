"""Between the stages and a car, real or in CARLA. Nothing in here imports ROS."""
