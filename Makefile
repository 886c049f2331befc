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
  export PYTEST_PLUGINS := pytest_timeout,pytest_cov.plugin,xdist.plugin
endif
BIN := $(VENV)/bin
UV := uv==0.13.15
COMMA := ,

# What has the last word on every command, and its tests.
SENDER := actuators bits buses checksums link packer port seal tracking
GUARDS := $(wildcard src/handrail/actuator/*.py) src/handrail/models/limits.py $(SENDER:%=src/handrail/vehicle/can/%.py)
GUARD_TESTS := $(addprefix test/safety/test_,gate.py evasion.py override.py) test/vehicle/sender

CORES := -n auto --maxprocesses 4 --dist worksteal
# What `make check` leaves to `make test`: tests that start processes or a browser, or that drive for long.
LONG_TESTS := graph report release suite docs/test_manual.py kernels/test_cache.py methods/test_papers.py \
  behaviour/test_training.py logs/test_parallel.py logs/test_replay.py

.PHONY: help setup demo check test test-slow branches mutants lint generate lock docs pictures

help:  ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 12

setup: $(VENV)/installed  ## Make the environment, compile the kernels and build the messages
	@$(BIN)/python -m handrail.precompile
	@$(BIN)/python -m handrail.ros.workspace handrail_msgs > /dev/null

demo: setup  ## Watch the ROS graph save a drifting driver, then brake for a stopped car
	$(BIN)/handrail launch demo

check: lint $(VENV)/installed  ## Lint, and the quick tests: under two minutes, for everyday work
	@$(BIN)/python -m handrail.precompile
	$(BIN)/python -m pytest $(CORES) $(addprefix --ignore=test/,$(LONG_TESTS)) $(PYTEST_OPTIONS)

test: lint docs setup branches  ## Lint, check types and run the tests
	@$(BIN)/python -m handrail.ros.workspace > /dev/null
	$(BIN)/python -m pytest $(CORES) $(addprefix --ignore=,test/graph $(GUARD_TESTS)) $(PYTEST_OPTIONS)
	@# The graph's tests run against the clock. They wait for much of the time, so two files can run at once.
	$(BIN)/python -m pytest -n auto --maxprocesses 2 --dist loadfile test/graph $(PYTEST_OPTIONS)

test-slow: setup  ## The long tests: installs, colcon, every fault, the soak
	$(BIN)/python -m pytest -m slow --timeout 0 $(PYTEST_OPTIONS)

branches: $(VENV)/installed  ## Every branch of the gate and the CAN sender must be reached by their own tests
	$(BIN)/coverage run --branch --data-file=$(VENV)/coverage --include='$(subst $() ,$(COMMA),$(GUARDS))' \
	  -m pytest -q $(GUARD_TESTS)
	$(BIN)/coverage report --data-file=$(VENV)/coverage --show-missing --skip-covered --fail-under=100

mutants: $(VENV)/installed  ## Change the gate and the CAN sender in many small ways; the tests must notice each
	PYTHONPATH=test $(BIN)/python -m pytest -qs -p mutation.plugin --timeout 0 $(addprefix --mutate=,$(GUARDS)) $(GUARD_TESTS)

lint: $(VENV)/installed  ## Only ruff, mypy and the import rules
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

docs: $(VENV)/installed  ## Build the manual into site/, and check its links and anchors
	$(BIN)/mkdocs build

pictures: $(VENV)/installed  ## Make the manual's pictures and the sample log again
	$(BIN)/python docs/scripts/sample_log.py
	$(BIN)/python docs/scripts/pictures.py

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
