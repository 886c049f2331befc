# The CARLA ROS bridge, built on Jazzy so that its messages are the same on the wire as Handrail's.
FROM ros:jazzy-ros-base
SHELL ["/bin/bash", "-o", "pipefail", "-c"]
ARG CARLA_VERSION=0.9.16
ARG BRIDGE_REVISION=3ce0be8

# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-pip python3-transforms3d ros-jazzy-cv-bridge \
        ros-jazzy-derived-object-msgs \
    && rm -rf /var/lib/apt/lists/* \
    && pip install --no-cache-dir --break-system-packages "carla==${CARLA_VERSION}"

WORKDIR /opt/bridge
# The bridge exits unless its CARLA_VERSION file names the client's version. numpy 1.24 dropped numpy.bool.
# hadolint ignore=SC1091
RUN git clone https://github.com/ttgamage/carla-ros-bridge.git src \
    && git -C src checkout "${BRIDGE_REVISION}" \
    && git -C src submodule update --init --recursive \
    && printf '%s' "${CARLA_VERSION}" > src/carla_ros_bridge/src/carla_ros_bridge/CARLA_VERSION \
    && sed -i 's/numpy\.bool\b/bool/' src/carla_ros_bridge/src/carla_ros_bridge/*.py \
    && . /opt/ros/jazzy/setup.bash \
    && colcon build --packages-up-to carla_ros_bridge

ENV WORKSPACE=/opt/bridge
COPY --chmod=755 docker/entrypoint.sh /entrypoint.sh
ENTRYPOINT ["/entrypoint.sh"]
