name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  wheels:
    name: make test, on ROS from PyPI
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  jazzy:
    name: colcon and launch_testing, on official Jazzy
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - name: colcon build
        run: docker build -f docker/Dockerfile -t handrail .
      - name: launch_testing
        run: >-
          docker run --rm --init handrail
          bash -c 'colcon test --packages-select handrail --event-handlers console_direct+ && colcon test-result --verbose'
      - name: The demo, by ros2 launch
        run: >-
          docker run --rm --init handrail
          bash -c 'ros2 launch handrail demo.launch.xml rate:=0 out:=/tmp/run && grep "^  \"collision\": false" /tmp/run/summary.json'
