#!/bin/bash
set -e
# shellcheck source=/dev/null
source "${WORKSPACE:-/opt/handrail}/install/setup.bash"
export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
exec "$@"
