"""Between the CARLA ROS bridge's messages and Handrail's. Messages are duck-typed, so a bag's serve as well."""
