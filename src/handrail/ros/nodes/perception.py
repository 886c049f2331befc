"""Frames in, scenes out. On a car it also keeps the calibration."""

import math
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from handrail.frame import Decision
from handrail.messages import topics
from handrail.messages.codec import decode_frame
from handrail.perception.stage import Perception
from handrail.ros.health import Level
from handrail.ros.keeper import Keeper, profile_path
from handrail.ros.stage_node import StageNode
from handrail.signals.calibration import Calibration
from handrail.vehicle.stored_calibration import store, with_stored


class PerceptionNode(StageNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("perception", topics.FRAME, topics.SCENE, [topics.DECISION], **options)

    @cached_property
    def _keeper(self) -> Keeper[Calibration]:
        name = self.option("calibration", "", "The file that keeps the car's calibration, from the profile's folder")
        path, profile = Path(name).expanduser(), profile_path(self)
        kept = (profile.parent / path if profile else path) if name and (profile or path.is_absolute()) else None
        return Keeper(self, "calibration", kept, lambda path, learned: store(path, self.config, learned))

    def build(self) -> Perception:
        return Perception(self._keeper.load(partial(with_stored, self.config)) or self.config)

    def step(self, message: Any, *earlier: Any) -> None:
        frame, malformed = decode_frame(message)
        scene = self.stage.step(frame, earlier[0].read(Decision) if earlier[0] else Decision())
        self.answer(message, scene)
        self.report("frame", malformed)
        self.report("input", scene.diagnostic, Level.WARN if scene.usable else Level.ERROR)
        # The next drive is not to start from the errors of a sensor that may have been mended by then.
        if scene.usable and self.config.calibration.learn and not self.stage.faulty_sensors:
            self._keeper.unsaved = scene.calibration

    def poll(self) -> float:
        self._keeper.poll()
        return math.inf

    def close(self) -> None:
        self._keeper.close()
