"""Machine code is as safe to call as Python, and gives what Python gives."""

import os
import subprocess
import sys
import tracemalloc
from copy import deepcopy

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from handrail.models.assignment import cheapest_assignment
from handrail.models.kernel import record
from support.kernels import STATE, Book, Line, Lines, Table, evaluate, weigh

LINES = Lines(Line(2, 1), Line(3.0, 4.0))
DRIVE = """
import sys, numpy
from handrail import Assistant, Config
from handrail.models import kernel
from handrail.sim.run import drive
from handrail.sim.scenario import Scenario
from handrail.sim.simulator import Simulator

sensors = {"noise": 1.0, "latency": 0.08, "id_life": 1.0, "dropout_every": 2.0, "dropout": 0.15}
actors = [{"station": 45.0}, {"station": 20.0, "offset": 3.5, "speed": 20.0}]
scenario = {"duration": 2.5, "ego": {"speed": 20.0}, "driver": {"kind": "distracted"}, "sensors": sensors}
assistant = Assistant(Config())
simulator = Simulator(Scenario.model_validate(scenario | {"actors": actors}), Config())
kernel.machine_code = None  # from here on, loading a kernel would raise
run = drive(simulator, assistant.step)
numpy.savetxt(sys.stdout, numpy.column_stack([run["steer"], run["brake"], run["speed"]]))
"""


def arguments(**changes):
    given = {"state": record(STATE), "lines": LINES, "values": np.arange(6.0)[::2], "index": 2, "out": np.zeros(1)}
    return tuple((given | changes).values())


def test_records_tuples_and_arrays_go_in_and_come_out():
    state, out = deepcopy(record(STATE)), np.zeros(1)
    made, line = evaluate(*arguments(state=state, out=out))
    assert (state["calls"], out.tolist(), made.tolist(), line.level) == (1, [9.0], [np.inf], 4.0)


@pytest.mark.parametrize(
    "wrong",
    [
        {"values": np.arange(6)},
        {"values": np.zeros((3, 2))},
        {"values": [1.0, 2.0, 3.0]},
        {"out": np.broadcast_to(0.0, 1)},
        {"state": record(np.dtype([("calls", float)]))},
        {"state": np.zeros((), STATE)[None]},
        {"lines": LINES.first},
        {"lines": Lines(1.0, 2.0)},
        {"index": None},
        {"one_more": 1.0},
    ],
)
def test_a_wrong_argument_raises(wrong):
    with pytest.raises(TypeError):
        evaluate(*arguments(**wrong))


def test_of_a_dataclass_only_the_fields_that_are_read_count():
    assert weigh(Book(Table(np.arange(4.0), unread=None), LINES.second)) == 16.0
    with pytest.raises(TypeError, match="weights of table"):
        weigh(Book(Table(np.arange(4)), LINES.second))


def test_a_bad_index_raises():
    with pytest.raises(IndexError):
        evaluate(*arguments(index=3))


def test_calls_leak_nothing():
    given = arguments()
    evaluate(*given)
    references = [sys.getrefcount(one) for one in (Line, *given)]
    tracemalloc.start()
    for _ in range(5000):
        evaluate(*given)
    grown = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert grown < 5000
    assert np.abs(np.subtract([sys.getrefcount(one) for one in (Line, *given)], references)).max() < 1000


def test_a_drive_loads_no_kernel_and_is_the_same_in_plain_python():
    def drive(plain):
        environment = os.environ | {"NUMBA_DISABLE_JIT": plain}
        return np.loadtxt(subprocess.check_output([sys.executable, "-c", DRIVE], env=environment).splitlines())

    compiled = drive("0")
    assert compiled[:, :2].any()
    np.testing.assert_allclose(drive("1"), compiled, rtol=0, atol=1e-6)


@pytest.mark.parametrize("shape", [(0, 3), (1, 1), (3, 7), (7, 3), (30, 30)])
@pytest.mark.parametrize("ceiling", [0.2, 1.0])
def test_the_assignment_costs_what_scipy_s_does(shape, ceiling):
    for seed in range(20):
        cost = np.minimum(np.random.default_rng(seed).random(shape), ceiling)
        pairs = cheapest_assignment(cost)
        assert len({row for row, _ in pairs}) == len({column for _, column in pairs}) == min(shape)
        assert sum(cost[pair] for pair in pairs) == pytest.approx(cost[linear_sum_assignment(cost)].sum())
