cmake_minimum_required(VERSION 3.20)
project(handrail_msgs)

include(cmake/messages.cmake)
get_filename_component(parent "${CMAKE_CURRENT_SOURCE_DIR}" DIRECTORY)
message_package("${parent}" std_msgs)
ament_package()
