# Any bag: each role goes to a topic of a type that can fill it.
version: 1
topics:
  motion: "*"
  imu: "*"
  driver: "*"
  turn_signal: "*"
  control_mode: "*"
  objects: "*"
  lane: "*"
