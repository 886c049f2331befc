"""Ali's timing score, section VI: was each decision to intervene early, correct or late?"""

from collections import Counter
from typing import Any

from handrail.config import Config
from handrail.signals.cycle import Cycle
from handrail.threat.safe_set.membership import copes
from handrail.threat.safe_set.problem import SAMPLE_TIME, applies, build_problem, possible_drivers

TOLERANCE_STEPS = 2  # ε
SETTLING_TIME = 0.3  # s for which a flag must be down before it counts again: noise makes it flicker
ALGORITHMS = ("1", "2", "3")
VERDICTS = ("early", "correct", "late")


class Verdicts:
    """Scores one flag against the moments at which the car left the feasible set.

    A decision is the rise of the flag. One that no violation follows is early; a violation with no decision is late.
    """

    def __init__(self, horizon: float, tolerance: float) -> None:
        self._earliest, self._latest = horizon + tolerance + 1e-9, horizon - tolerance - 1e-9
        self._counts: Counter[str] = Counter()
        self._decided: float | None = None  # when the flag rose, while no violation has followed
        self._last_raised = 0.0

    def add(self, time: float, raised: bool) -> None:
        """A frame in which the car is inside the feasible set."""
        if raised:
            self._decided, self._last_raised = time if self._decided is None else self._decided, time
        elif self._decided is not None and time - self._last_raised > max(SETTLING_TIME, self._earliest):
            self._counts["early"] += 1
            self._decided = None

    def violation(self, time: float) -> None:
        notice = -1.0 if self._decided is None else time - self._decided
        self._counts["early" if notice > self._earliest else "correct" if notice >= self._latest else "late"] += 1
        self._decided = None

    def forget(self) -> None:
        """Drop a decision whose outcome will not be seen."""
        self._decided = None

    def counts(self) -> dict[str, int]:
        return {verdict: self._counts[verdict] for verdict in VERDICTS}


class TimingScore:
    """Feed it the cycles of a drive in which Handrail did not steer. It runs all three algorithms itself."""

    def __init__(self, config: Config) -> None:
        self._config = config
        horizon = config.safe_set.steps * SAMPLE_TIME
        self._verdicts = [Verdicts(horizon, TOLERANCE_STEPS * SAMPLE_TIME) for _ in ALGORITHMS]
        self._violations, self._distance = 0, 0.0
        self._inside_for = 0.0  # s

    def add(self, cycle: Cycle) -> None:
        scene, driver = cycle.threat.scene, cycle.threat.driver
        if scene.restarted or not applies(scene):
            self._inside_for = 0.0
            for verdicts in self._verdicts:
                verdicts.forget()
            return
        self._distance += scene.car.speed * scene.dt
        problem = build_problem(self._config, scene, driver.preview_time)
        if not problem.feasible_now(scene.car.steer + scene.applied.steer):
            if self._inside_for >= SETTLING_TIME:
                self._violations += 1
                for verdicts in self._verdicts:
                    verdicts.violation(scene.time)
            self._inside_for = 0.0
            return
        self._inside_for += scene.dt
        if self._inside_for >= SETTLING_TIME:
            coping = [copes(problem, gains) for gains in possible_drivers(self._config.safe_set, scene, driver)]
            for verdicts, safe in zip(self._verdicts, (coping[0], all(coping), any(coping)), strict=True):
                verdicts.add(scene.time, not safe)

    def summary(self) -> dict[str, Any]:
        algorithms = {name: verdicts.counts() for name, verdicts in zip(ALGORITHMS, self._verdicts, strict=True)}
        return {"kilometres": round(self._distance / 1000, 3), "violations": self._violations, "algorithms": algorithms}

    def describe(self) -> str:
        summary = self.summary()
        lines = [f"Safe set: {summary['violations']} violations in {summary['kilometres']:.1f} km with a lane"]
        for name, counts in summary["algorithms"].items():
            lines.append(f"  Algorithm {name}: " + ", ".join(f"{count} {word}" for word, count in counts.items()))
        return "\n".join(lines)
