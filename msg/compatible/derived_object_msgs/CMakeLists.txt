cmake_minimum_required(VERSION 3.20)
project(derived_object_msgs)

include(../../cmake/messages.cmake)
message_package("${CMAKE_CURRENT_SOURCE_DIR}" geometry_msgs shape_msgs std_msgs)
ament_package()
