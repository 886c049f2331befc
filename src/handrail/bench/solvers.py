"""Gray's problem by our path, IPOPT and fatrop at equal accuracy, and the QPs by OSQP, DAQP and PIQP.

The problems are those that the modes meet in closed loop, in the order in which they meet them.
"""

import copy
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib.util import find_spec
from typing import Any, Literal

import numpy as np

from handrail.bench.gray_nlp import NonlinearSolver
from handrail.bench.timing import spread
from handrail.config import Config, load_config
from handrail.config.load import with_overrides
from handrail.controller.blended import BlendedControl
from handrail.controller.blended.planner import DEGREE, Plan, Planner, Task
from handrail.controller.minimal import MinimalIntervention
from handrail.controller.minimal.model import BRAKE
from handrail.controller.minimal.problem import Problem
from handrail.controller.minimal.real_time import RealTimeSolver
from handrail.controller.qp import OsqpSolver, QuadraticProgram, solve_qp
from handrail.models.single_track import GRAVITY
from handrail.papers.runs import scenario_of, traced_run
from handrail.signals.arrays import Floats
from handrail.sim.scenario import load_scenario

ACCURACY = 1e-3  # rad in the first move
REFERENCE = {"tolerance": 1e-9, "barrier": 1e-3}  # IPOPT, set to be sure instead of fast
TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)  # each rival gets the loosest that reaches the accuracy
GRAY_SCENARIOS = ("gray_drift_right", "gray_drift_left", "gray_fast_bend")
SWERVE = {"duration": 7, "driver": {"kind": "frozen"}, "actors": [{"station": 70}]}
QUICK_PROBLEMS = 15
OSQP_ITERATIONS = 4000

Case = tuple[Problem, Floats]  # with the guess that it starts from
Solve = Callable[[], Floats | None]


def measure(quick: bool) -> dict[str, Any]:
    limit = QUICK_PROBLEMS if quick else None
    config, cases = gray_cases(GRAY_SCENARIOS[:1] if quick else GRAY_SCENARIOS)
    cases = cases[:limit]
    condenser = RealTimeSolver(config)
    programs = [copy.deepcopy(condenser.condense(*case)) for case in cases]
    return {
        "gray": _nonlinear(config, cases),
        "qp": {"minimal": _quadratic(programs, 1.0), "blended": _quadratic(_anderson_programs()[:limit], DEGREE)},
    }


def describe(result: dict[str, Any]) -> str:
    gray = result["gray"]
    tables = {f"Gray's problem, {gray['problems']} instances": gray["solvers"]}
    tables |= {f"The QP of mode {mode}, {qp['problems']} instances": qp["solvers"] for mode, qp in result["qp"].items()}
    lines = []
    for title, solvers in tables.items():
        lines.append(f"{title:42}{'median':>9}{'p99':>9}{'max ms':>9}{'worst first move, rad':>23}{'failed':>8}")
        for name, row in solvers.items():
            label = f"{name}, tolerance {row['tolerance']:g}" if "tolerance" in row else name
            times = "".join(f"{row['time'][key]:9.3f}" for key in ("median", "p99", "max"))
            lines.append(f"  {label:40}{times}{row['first_move_error']:23.1e}{row['failed']:8}")
    ratios = gray["speed_up"]
    lines.append(f"Ours is {ratios['ipopt']:.0f} times as fast as IPOPT and {ratios['fatrop']:.0f} times as fatrop.")
    lines.append(
        "Its first brake move is within {p90:.2f} m/s2 of IPOPT's in 90 %, and {max:.2f} at worst.".format(
            **gray["brake_error"]
        )
    )
    if "piqp" not in result["qp"]["minimal"]["solvers"]:
        lines.append("PIQP is not installed, and was left out.")
    return "\n".join(lines)


def gray_cases(names: Iterable[str]) -> tuple[Config, list[Case]]:
    """Every problem that mode `minimal` solves in these scenarios, which share one configuration."""
    cases: list[Case] = []

    class Recorder(RealTimeSolver):
        def solve(self, problem: Problem, guess: Floats) -> Floats | None:
            cases.append((problem, guess))
            return super().solve(problem, guess)

    for name in names:
        scenario = load_scenario(name)
        config = load_config(overrides=scenario.settings())
        mode = MinimalIntervention(config)
        mode.solver = Recorder(config)
        for cycle in traced_run(scenario, config)[1]:
            mode.step(cycle.threat)
    return config, cases


def _anderson_programs() -> list[QuadraticProgram]:
    programs = []

    class Recorder(Planner):
        def plan(self, task: Task) -> Plan | None:
            programs.append(self.program(task)[0])
            return super().plan(task)

    config = load_config(overrides={"controller.mode": "blended"})
    mode = BlendedControl(config)
    mode.planner = Recorder(config)
    for cycle in traced_run(scenario_of(SWERVE), config)[1]:
        mode.step(cycle.threat)
    return programs


def _nonlinear(config: Config, cases: Sequence[Case]) -> dict[str, Any]:
    def rival(name: Literal["ipopt", "fatrop"], tolerance: float) -> list[Solve]:
        solver = NonlinearSolver(config, name, tolerance)
        return [partial(solver.solve, solver.arguments(*case)) for case in cases]

    careful = NonlinearSolver(config, "ipopt", **REFERENCE)
    reference = [careful.solve(careful.arguments(*case)) for case in cases]
    solvers = {}
    for name, compile_model in (("ours", True), ("ours, not compiled", False)):
        ours = RealTimeSolver(with_overrides(config, {"minimal.compile": compile_model}))
        solvers[name] = _timed([partial(ours.solve, *case) for case in cases], reference)
    solvers["ipopt"] = _loosest(partial(rival, "ipopt"), reference)
    solvers["fatrop"] = _loosest(partial(rival, "fatrop"), reference)
    pairs = [(ours.solve(*case), exact) for case, exact in zip(cases, reference, strict=True)]
    misses = [GRAVITY * abs(a[0, BRAKE] - b[0, BRAKE]) for a, b in pairs if a is not None and b is not None]
    brake_error = {"p90": float(np.percentile(misses, 90)), "max": float(max(misses))}
    ratios = {name: solvers[name]["time"]["median"] / solvers["ours"]["time"]["median"] for name in ("ipopt", "fatrop")}
    return {"problems": len(cases), "solvers": solvers, "speed_up": ratios, "brake_error": brake_error}


def _quadratic(programs: Sequence[QuadraticProgram], unit: float) -> dict[str, Any]:
    """`unit` is the first variable's, in rad. The active-set solution is exact, and is the reference."""

    def by_osqp(tolerance: float) -> list[Solve]:
        solver = OsqpSolver(eps_abs=tolerance, eps_rel=tolerance, max_iter=OSQP_ITERATIONS)
        return [partial(solver.solve, program) for program in programs]

    def by_piqp(tolerance: float) -> list[Solve]:
        return [partial(_piqp, program, tolerance) for program in programs]

    reference = [solve_qp(program) for program in programs]
    solvers = {
        "daqp": _timed([partial(solve_qp, program) for program in programs], reference, unit),
        "osqp": _loosest(by_osqp, reference, unit),
    }
    if find_spec("piqp"):
        solvers["piqp"] = _loosest(by_piqp, reference, unit)
    return {"problems": len(programs), "solvers": solvers}


def _piqp(program: QuadraticProgram, tolerance: float) -> Floats | None:
    import piqp

    solver, size = piqp.DenseSolver(), len(program.gradient)
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = tolerance
    bounds = program.lower[size:], program.upper[size:], program.lower[:size], program.upper[:size]
    hessian, rows = np.asfortranarray(program.hessian), np.asfortranarray(program.rows)
    solver.setup(hessian, program.gradient, None, None, rows, *bounds)
    return np.array(solver.result.x) if solver.solve() == piqp.PIQP_SOLVED else None


def _loosest(
    solves_at: Callable[[float], list[Solve]], reference: Sequence[Floats | None], unit: float = 1.0
) -> dict[str, Any]:
    for tolerance in TOLERANCES:
        result = _timed(solves_at(tolerance), reference, unit) | {"tolerance": tolerance}
        if result["first_move_error"] <= ACCURACY:
            break
    return result


def _timed(solves: Sequence[Solve], reference: Sequence[Floats | None], unit: float = 1.0) -> dict[str, Any]:
    seconds, error, failed = [], 0.0, 0
    for solve, exact in zip(solves, reference, strict=True):
        start = time.perf_counter()
        found = solve()
        seconds.append(time.perf_counter() - start)
        if found is None or exact is None:
            failed += 1
        else:
            error = max(error, unit * abs(float(found.flat[0] - exact.flat[0])))
    return {"time": spread(seconds), "first_move_error": error, "failed": failed}
