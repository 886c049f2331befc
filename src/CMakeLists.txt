# The ROS package `handrail`, for colcon. It lies here because colcon does not look for msg/ inside another package.
cmake_minimum_required(VERSION 3.20)
project(handrail NONE)

find_package(ament_cmake_core REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(ament_cmake_test REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}" DIRECTORY)

ament_python_install_package(handrail SKIP_COMPILE)
install(DIRECTORY "${root}/config" "${root}/launch" DESTINATION share/handrail)
install(DIRECTORY "${root}/config" "${root}/launch" "${root}/msg" DESTINATION "${PYTHON_INSTALL_DIR}/handrail/share")

function(install_script name module destination)
  set(script "${CMAKE_CURRENT_BINARY_DIR}/scripts/${name}")
  file(WRITE "${script}" "#!/bin/sh\nexec '${Python3_EXECUTABLE}' -P -m ${module} \"$@\"\n")
  install(PROGRAMS "${script}" DESTINATION "${destination}")
endfunction()

install_script(handrail handrail bin)
file(GLOB nodes CONFIGURE_DEPENDS handrail/ros/nodes/[a-z]*.py)
foreach(node IN LISTS nodes)
  get_filename_component(name "${node}" NAME_WE)
  install_script(${name} "handrail.ros ${name}" lib/handrail)
endforeach()

find_package(launch_testing_ament_cmake QUIET)
if(BUILD_TESTING AND launch_testing_ament_cmake_FOUND)
  add_launch_test("${root}/test/graph/launch_testing_graph.py" TIMEOUT 1800 PYTHON_EXECUTABLE "${Python3_EXECUTABLE}")
endif()

ament_package()
