# Handrail on official ROS 2 Jazzy. From the repository's root: docker build -f docker/Dockerfile -t handrail .
FROM ros:jazzy-ros-base
SHELL ["/bin/bash", "-o", "pipefail", "-c"]

# The base image fixes the distribution, and its archive keeps only the newest version of a package.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-dev python3-venv ros-jazzy-derived-object-msgs \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/handrail
COPY requirements/dev.txt requirements/
RUN python3 -m venv --system-site-packages /opt/venv \
    && /opt/venv/bin/pip install --no-cache-dir --no-deps -r requirements/dev.txt
ENV PATH=/opt/venv/bin:$PATH

COPY . .
# colcon.meta makes the nodes run on the environment's Python.
# hadolint ignore=SC1091
RUN . /opt/ros/jazzy/setup.bash \
    && /usr/bin/colcon build \
    && . install/setup.bash \
    && python -m handrail.precompile \
    && python -m handrail.ros.workspace > /dev/null

COPY --chmod=755 docker/entrypoint.sh /entrypoint.sh
ENTRYPOINT ["/entrypoint.sh"]
CMD ["handrail", "launch", "demo"]
