"""Faults injected into the running graph. The checks themselves are shared with `launch_testing`."""

import pytest

from support.graph.checks import CHECKS, run_check
from support.graph.launched import launched
from support.graph.probe import Probe
from support.graph.rig import LAUNCH_ARGUMENTS, Rig


@pytest.fixture(scope="module")
def graph():
    arguments = [f"{name}:={value}" for name, value in LAUNCH_ARGUMENTS.items()]
    with launched("vehicle", "namespace:=car", *arguments) as launch, Probe(launch.domain, "car") as probe:
        yield Rig(probe), launch.nodes


@pytest.mark.parametrize("name", CHECKS)
def test_the_graph(graph, name):
    run_check(name, *graph)
