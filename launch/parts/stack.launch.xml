<!-- The six stages and what watches them. The including file adds the source of frames. -->
<launch>
  <arg name="config" default="" description="A YAML configuration file"/>
  <arg name="settings" default="" description="Settings over all others, such as {road.friction: 0.5}"/>
  <arg name="mode" default="" description="The controller's mode, over the configuration file's"/>
  <arg name="namespace" default="" description="For every node and topic, except /clock and /diagnostics"/>
  <arg name="discovery" default="LOCALHOST" description="Which machines may join the graph">
    <choice value="LOCALHOST"/>
    <choice value="SUBNET"/>
    <choice value="SYSTEM_DEFAULT"/>
  </arg>
  <arg name="out" default="" description="A new or empty folder for the recording; by default one under runs/"/>
  <arg name="rviz" default="false" description="Start RViz, and the markers"/>
  <arg name="markers" default="$(var rviz)" description="Publish handrail/markers"/>

  <let name="parts" value="$(find-pkg-share handrail)/launch/parts"/>
  <set_env name="ROS_AUTOMATIC_DISCOVERY_RANGE" value="$(var discovery)"/>
  <push_ros_namespace namespace="$(var namespace)"/>
  <set_parameter name="use_sim_time" value="$(var use_sim_time)"/>
  <set_parameter name="graph.lockstep" value="$(var lockstep)"/>
  <set_parameter name="graph.armed" value="$(var armed)"/>
  <set_parameter name="graph.hardware" value="$(var hardware)"/>
  <set_parameter name="record" value="$(var record)"/>

  <include file="$(var parts)/node.launch.xml"><arg name="node" value="perception"/></include>
  <include file="$(var parts)/node.launch.xml"><arg name="node" value="driver_model"/></include>
  <include file="$(var parts)/node.launch.xml"><arg name="node" value="behaviour"/></include>
  <include file="$(var parts)/node.launch.xml"><arg name="node" value="threat"/></include>
  <include file="$(var parts)/node.launch.xml"><arg name="node" value="controller"/></include>
  <include file="$(var parts)/node.launch.xml"><arg name="node" value="actuator"/></include>

  <group if="$(var markers)">
    <include file="$(var parts)/node.launch.xml"><arg name="node" value="markers"/></include>
  </group>
  <group if="$(var record)">
    <let name="respawn" value="false"/>
    <include file="$(var parts)/node.launch.xml"><arg name="node" value="recorder"/></include>
  </group>
  <node if="$(var rviz)" pkg="rviz2" exec="rviz2" args="-d $(find-pkg-share handrail)/config/handrail.rviz"/>
</launch>
