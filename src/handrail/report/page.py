"""`report.html`: one file that opens offline, built as the moments come and in constant memory."""

import base64
import html
import json
import math
import tempfile
import zlib
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from handrail.config import Config
from handrail.config.load import flatten
from handrail.files.atomic import write_atomically
from handrail.logs import words
from handrail.logs.moments import Moment
from handrail.logs.tally import Tally
from handrail.report import samples
from handrail.report.samples import rounded

BLOCK = 20.0  # s of views that the page unpacks at a time
CONTROL_PERIOD = 0.035  # s between plotted controls while idle; every command is plotted
LONGEST_STEP = 1.0  # s over which the car's pose is carried on
MAX_STEPS = 4  # different reasons that are listed for one intervention
_SCRIPTS = ("data.js", "scene.js", "plots.js", "beliefs.js", "main.js")


class Report:
    """With `library`, the page loads `plotting_library()` from that relative address, and is 4 MB smaller."""

    def __init__(self, config: Config, library: str = "") -> None:
        self._config, self._library = config, library
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 (lives as long as the report)
        self._tally = Tally()
        self._controls: list[list[float | None]] = []
        self._estimates: list[list[float | None]] = []
        self._views: list[dict[str, Any]] = []
        self._origin: float | None = None  # the page counts time from here
        self._time = self._block_start = 0.0
        self._plotted = -math.inf
        self._was_acting = False
        self._pose = (0.0, 0.0, 0.0, 0.0)  # x, y, yaw and distance travelled, by dead reckoning
        self._lateral_speed = 0.0

    def add(self, moment: Moment) -> None:
        self._origin = moment.clock if self._origin is None else self._origin
        time, decision, detail = moment.clock - self._origin, moment.decision, moment.detail
        if time - self._block_start >= BLOCK:
            self._flush()
            self._block_start = time
        self._move(moment, time - self._time)
        self._time = time
        if detail or decision.acting or self._was_acting or time - self._plotted >= CONTROL_PERIOD:
            self._plotted = time
            self._controls.append(self._control_row(time, moment))
        onset, self._was_acting = decision.acting and not self._was_acting, decision.acting
        self._tally.add(decision, time)
        if decision.acting:
            steps = self._tally.interventions.spans[-1].setdefault("steps", [])
            if decision.reason not in steps and len(steps) < MAX_STEPS:
                steps.append(decision.reason)
        if detail:
            # The invariant set takes hundreds of linear programs, so it is drawn only where Handrail steps in.
            with_cut = onset or self._config.safe_set.terminal_set != "invariant"
            self._estimates.append(samples.estimates(time, detail, self._config.vehicle))
            self._views.append(samples.view(time, detail, self._config, with_cut))
            for spans, active in (
                (self._tally.interventions, decision.acting),
                (self._tally.warnings, decision.warning),
            ):
                if active and "evidence" not in spans.spans[-1]:
                    spans.spans[-1]["evidence"] = samples.evidence(detail, self._config.vehicle)

    def write(self, path: Path, end: Mapping[str, Any], replace: bool = False) -> None:
        """`end` holds the run's `summary` and, for a simulation, its `ghost` and `track`."""
        self._flush()
        write_atomically(path, self._parts(self._about(end)), replace=replace)
        self.close()

    def close(self) -> None:
        self._spool.close()

    def _move(self, moment: Moment, dt: float) -> None:
        ego = moment.frame.ego
        if moment.detail:
            self._lateral_speed = moment.detail.threat.scene.car.lateral_speed
        speed, yaw_rate = (rounded(ego.speed, 4), rounded(ego.yaw_rate, 6)) if ego else (None, None)
        if speed is None or yaw_rate is None or dt > LONGEST_STEP or abs(speed) > 200.0 or abs(yaw_rate) > 10.0:
            return
        x, y, yaw, travelled = self._pose
        cos, sin = math.cos(yaw + 0.5 * dt * yaw_rate), math.sin(yaw + 0.5 * dt * yaw_rate)
        x, y = x + dt * (cos * speed - sin * self._lateral_speed), y + dt * (sin * speed + cos * self._lateral_speed)
        self._pose = x, y, yaw + dt * yaw_rate, travelled + dt * speed

    def _control_row(self, time: float, moment: Moment) -> list[float | None]:
        (x, y, yaw, travelled), ego, driver = self._pose, moment.frame.ego, moment.frame.driver
        return [
            *(round(time, 3), rounded(x, 2), rounded(y, 2), rounded(yaw, 4), rounded(travelled, 2)),
            *(rounded(ego and ego.speed, 2), rounded(driver and driver.steer, 5), rounded(moment.decision.steer, 6)),
            *(rounded(driver and driver.brake, 2), rounded(moment.decision.brake, 2)),
            rounded(moment.decision.risk, 3),
        ]

    def _flush(self) -> None:
        if self._controls:
            self._spool.write(
                _block("series", self._block_start, {"controls": self._controls, "estimates": self._estimates})
            )
        if self._views:
            self._spool.write(_block("views", self._views[0]["t"], self._views))
        self._controls, self._estimates, self._views = [], [], []

    def _about(self, end: Mapping[str, Any]) -> dict[str, Any]:
        own = self._tally.summary()
        summary = dict(end.get("summary") or {}) | own
        settings, defaults = flatten(self._config.model_dump()), flatten(Config().model_dump())
        vehicle = self._config.vehicle
        return own | {
            "name": str(summary.get("name", "run")),
            "version": version("handrail"),
            "mode": self._config.controller.mode,
            "origin": self._origin or 0.0,
            "duration": self._time,
            "verdict": words.verdict(summary),
            "interventions": [span | {"action": words.action(span)} for span in own["interventions"]],
            "coverage": " ".join(words.coverage(summary)),
            "doubted": bool(summary.get("doubts")),
            "caveats": words.caveats(summary),
            "replayed": "log" in summary,
            "outcomes": outcomes(summary),
            "settings": {key: value for key, value in settings.items() if value != defaults[key]},
            "car": {"front": vehicle.cg_to_front_bumper, "rear": vehicle.cg_to_rear_bumper, "width": vehicle.width},
            "names": summary.get("names", {}),
            "columns": {"controls": samples.CONTROLS, "estimates": samples.ESTIMATES},
            "ghost": end.get("ghost"),
            "track": end.get("track"),
        }

    def _parts(self, about: dict[str, Any]) -> Iterator[bytes]:
        assets = files("handrail.report") / "assets"
        head, _, tail = (assets / "page.html").read_text("utf-8").partition("<!-- data and scripts -->")
        head = head.replace("/* style */", (assets / "style.css").read_text("utf-8"))
        head = head.replace("script-src", "script-src 'self' file:") if self._library else head
        yield head.replace("<!-- title -->", html.escape(about["name"])).encode(errors="replace")
        yield _block("about", 0.0, about)
        self._spool.seek(0)
        while piece := self._spool.read(2**20):
            yield piece
        if self._library:
            yield f'<script src="{self._library}"></script>\n'.encode()
        else:
            yield b"<script>" + plotting_library() + b"</script>\n"
        for name in _SCRIPTS:
            yield b"<script>\n" + (assets / name).read_bytes() + b"</script>\n"
        yield tail.encode()


def plotting_library() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


def outcomes(summary: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """Of a simulation: a label, what happened, and whether that is good, bad or to warn of."""
    figures = []
    for label, outcome in (("With Handrail", summary), ("Without", summary.get("unassisted"))):
        if isinstance(outcome, Mapping) and "collision" in outcome:
            harms = ["left the road"] if outcome.get("left_road") else []
            harms += [f"crashed at {3.6 * (outcome.get('impact_speed') or 0):.0f} km/h"] if outcome["collision"] else []
            figures.append((label, ", ".join(harms).capitalize() or "No crash", "bad" if harms else "good"))
    if [tone for *_, tone in figures] == ["good", "good"] and summary["interventions"]:
        figures[0] = (figures[0][0], "Intervened needlessly", "warn")
    return figures


def _block(kind: str, start: float, content: Any) -> bytes:
    """Data travels packed and in base 64, so no text from a log can be taken for markup."""
    packed = base64.b64encode(zlib.compress(json.dumps(content, separators=(",", ":"), allow_nan=False).encode()))
    return b'<script type="text/plain" class="%s" data-start="%.3f">%s</script>\n' % (kind.encode(), start, packed)
