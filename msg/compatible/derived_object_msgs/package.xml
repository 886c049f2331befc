<?xml version="1.0"?>
<package format="3">
  <name>derived_object_msgs</name>
  <version>0.1.0</version>
  <description>Wire-compatible with the objects of derived_object_msgs 4.0; built only where that is not installed</description>
  <maintainer email="maintainers@handrail.invalid">The Handrail project</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>geometry_msgs</depend>
  <depend>shape_msgs</depend>
  <depend>std_msgs</depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
