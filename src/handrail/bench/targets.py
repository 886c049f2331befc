"""The speed targets. Most are ratios within one run, so that they mean the same on any machine."""

from collections.abc import Callable
from typing import Any, NamedTuple

Measured = dict[str, Any]


class Target(NamedTuple):
    what: str
    bound: float
    figure: Callable[[Measured], float]
    at_least: bool = False


def _step(measured: Measured, state: str, objects: int, statistic: str) -> float:
    return measured["cycle"]["combined"][state][str(objects)]["step"][statistic]


def _ipopt(measured: Measured) -> float:
    return measured["solvers"]["gray"]["solvers"]["ipopt"]["time"]["median"]


def _latency(measured: Measured, graph: str) -> float:
    return measured["graph"][graph]["latency"]["median"]


def _bags(measured: Measured, key: str) -> list[float]:
    """Of the short bag and of the long one."""
    return [run[key] for run in measured["replay"]["runs"] if run["log"] == "bag"]


def _growth(measured: Measured, key: str) -> float:
    short, long = _bags(measured, key)
    return long / short


TARGETS = {
    "intervening": Target(
        "Intervening steps (p99) in one IPOPT solve",
        10,
        lambda m: _ipopt(m) / _step(m, "intervening", 20, "p99"),
        at_least=True,
    ),
    "idle": Target(
        "Idle steps (median) in one IPOPT solve",
        40,
        lambda m: _ipopt(m) / _step(m, "idle", 20, "median"),
        at_least=True,
    ),
    "objects": Target(
        "An idle step with 200 objects, over one with 20",
        3,
        lambda m: _step(m, "idle", 200, "median") / _step(m, "idle", 20, "median"),
    ),
    "latency": Target(
        "The graph's latency, over that of forwarding", 1.6, lambda m: _latency(m, "real") / _latency(m, "forwarding")
    ),
    "memory": Target("The graph's resident memory, MB", 700, lambda m: m["graph"]["real"]["nodes"]["together"]["rss"]),
    "replay": Target(
        "Replay of the long bag, times real time", 60, lambda m: _bags(m, "times_real_time")[1], at_least=True
    ),
    "longer_time": Target(
        "Time for a bag ten times as long, over the short one's", 11, lambda m: _growth(m, "cpu_seconds")
    ),
    "longer_memory": Target("Its peak memory, over the short one's", 1.1, lambda m: _growth(m, "peak_megabytes")),
}


def judge(measured: Measured) -> dict[str, dict[str, Any]]:
    """Only those whose parts have been measured."""
    judged = {}
    for name, target in TARGETS.items():
        try:
            figure = target.figure(measured)
        except KeyError:
            continue
        met = figure >= target.bound if target.at_least else figure <= target.bound
        judged[name] = {"measured": figure, "at_least" if target.at_least else "at_most": target.bound, "met": met}
    return judged


def describe(judged: dict[str, dict[str, Any]]) -> str:
    lines = [f"{'Target':56}{'measured':>9}"]
    for name, result in judged.items():
        target = TARGETS[name]
        bound = f"{'at least' if target.at_least else 'at most'} {target.bound:g}"
        lines.append(f"{target.what:56}{result['measured']:9.2f}  {bound:13}{'met' if result['met'] else 'MISSED'}")
    return "\n".join(lines)
