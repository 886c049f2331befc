# Autoware. Its lanes are in a binary Lanelet2 map, which is not read.
version: 1
recognise: ["*/localization/kinematic_state", "*/vehicle/status/*", "*/perception/object_recognition/*"]
origin: rear_axle
topics:
  motion: ["*/localization/kinematic_state", "*"]
  driver: ["*/vehicle/status/steering_status", "*"]
  turn_signal: "*"
  control_mode: "*"
  objects: ["*/perception/object_recognition/tracking/objects", "*/perception/object_recognition/objects", "*"]
  lane: "*"
