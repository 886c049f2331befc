# Every target sets up what it needs. In a sourced ROS 2 Jazzy that ROS is used; otherwise the PyPI wheels.

PYTHON ?= python3
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
export OPENBLAS_NUM_THREADS ?= 1

# Two environments, because the wheels must never lie over a sourced ROS.
ifeq ($(ROS_DISTRO),)
  VENV := .venv
  LOCKS := requirements/dev.txt requirements/ros.txt
else
  VENV := .venv-$(ROS_DISTRO)
  LOCKS := requirements/dev.txt
  VENV_OPTIONS := --system-site-packages
  # ROS's pytest plugins are written for an older pytest.
  export PYTEST_DISABLE_PLUGIN_AUTOLOAD := 1
  export PYTEST_PLUGINS := pytest_timeout,pytest_cov.plugin
endif
BIN := $(VENV)/bin
UV := uv==0.13.15

.PHONY: help setup demo test test-slow lint generate lock

help:  ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 12

setup: $(VENV)/installed  ## Make the environment and build the messages
	@$(BIN)/python -m handrail.ros.workspace handrail_msgs > /dev/null

demo: setup  ## Watch the ROS graph save a drifting driver, then brake for a stopped car
	$(BIN)/handrail launch demo

test: lint setup  ## Lint, check types and run the tests
	@$(BIN)/python -m handrail.ros.workspace > /dev/null
	$(BIN)/python -m pytest $(PYTEST_OPTIONS)

test-slow: setup  ## The long tests: installs, colcon, every fault, the soak
	$(BIN)/python -m pytest -m slow --timeout 0 $(PYTEST_OPTIONS)

lint: $(VENV)/installed  ## Only ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

generate: $(VENV)/installed  ## Write msg/, config/defaults.yaml and docs/configuration.md from their definitions
	$(BIN)/python -m handrail.messages
	$(BIN)/python -m handrail.config.reference

lock: $(VENV)/installed  ## Lock the dependencies of pyproject.toml again
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
	  pyproject.toml --extra dev -o requirements/dev.txt
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
	  pyproject.toml --extra ros -c requirements/dev.txt -o requirements/ros.txt

$(VENV)/installed: pyproject.toml $(LOCKS)
	@$(PYTHON) requirements/check.py
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV_OPTIONS) $(VENV)
	$(BIN)/python -m pip install -q $(UV)
	$(BIN)/uv pip install -q -p $(BIN)/python --compile-bytecode --no-deps $(addprefix -r ,$(LOCKS)) -e .
	@touch $@
