"""Scenes in, our own driver's steering law out. On a car it also keeps the driver's profile."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cached_property
from pathlib import Path
from typing import Any

from handrail.driver_model.stage import DriverModel
from handrail.errors import InputError
from handrail.messages import topics
from handrail.messages.codec import decode
from handrail.ros.health import Level
from handrail.ros.stage_node import StageNode
from handrail.signals.driver import DriverEstimate
from handrail.signals.scene import Scene
from handrail.vehicle.profile import load_profile, save_profile


class DriverModelNode(StageNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("driver_model", topics.SCENE, topics.DRIVER, **options)
        self._unsaved: DriverEstimate | None = None
        self._saved_at = time.monotonic()
        self._disk = ThreadPoolExecutor(1)  # a slow disk must not hold up a cycle
        self._saving: Future[None] | None = None

    @cached_property
    def _profile(self) -> Path | None:
        name = self.option("profile", "", "The driver's profile: loaded at the start, and saved when on a car")
        return Path(name).expanduser() if name else None

    def build(self) -> DriverModel:
        start = None
        try:
            start = load_profile(self._profile) if self._profile else None
        except InputError as error:
            self.report("profile", f"{error}; it is left as it is, and nothing is saved", Level.WARN, math.inf)
            self._profile = None
        return DriverModel(self.config, start)

    def step(self, message: Any, *earlier: Any) -> None:
        self._unsaved = self.stage.step(decode(Scene, message))
        self.answer(message, self._unsaved)

    def poll(self) -> float:
        if self._saving and self._saving.done():
            if error := self._saving.exception():
                self.report("save", f"the profile was not saved: {error}", Level.WARN, self.config.graph.profile_period)
            self._saving = None
        if not self._saving and time.monotonic() - self._saved_at > self.config.graph.profile_period:
            self._save()
        return math.inf

    def close(self) -> None:
        self._save()
        self._disk.shutdown()
        self.poll()

    def _save(self) -> None:
        if self._profile and self._unsaved and self.config.graph.hardware:
            self._saving = self._disk.submit(save_profile, self._profile, self._unsaved)
        self._unsaved, self._saved_at = None, time.monotonic()
