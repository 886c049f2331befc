cmake_minimum_required(VERSION 3.20)
project(carla_msgs)

include(../../cmake/messages.cmake)
message_package("${CMAKE_CURRENT_SOURCE_DIR}" diagnostic_msgs geometry_msgs std_msgs)
ament_package()
