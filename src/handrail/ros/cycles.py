"""Joins the messages of the stages into cycles again. No ROS in here."""

from collections import deque
from contextlib import suppress
from typing import Any

from handrail.errors import InputError
from handrail.frame import Decision, Frame
from handrail.messages.codec import decode, decode_frame
from handrail.messages.topics import CYCLE_TOPICS
from handrail.ros.ordering import Key, key_of
from handrail.signals.cycle import Cycle

_PATIENCE = 25  # later decisions, after which a cycle goes out with defaults for what has not come
_MOST_OPEN = 250  # cycles


class CycleJoiner:
    """Gives one cycle for each decision, in their order, as (sequence number, cycle)."""

    def __init__(self, lockstep: bool) -> None:
        self._lockstep = lockstep
        self._open: dict[Key, dict[str, Any]] = {}
        self._decisions: deque[Any] = deque()

    def add(self, field: str, message: Any) -> list[tuple[int, Cycle]]:
        if field == "decision":
            self._decisions.append(message)
        else:
            self._open.setdefault(key_of(message), {})[field] = message
            if len(self._open) > _MOST_OPEN:
                del self._open[next(iter(self._open))]
        cycles = []
        while self._decisions and (self._whole() or (len(self._decisions) > _PATIENCE and not self._lockstep)):
            cycles.append(self._next())
        return cycles

    def flush(self) -> list[tuple[int, Cycle]]:
        if self._lockstep:  # a cycle without its frame would replay differently
            return []
        return [self._next() for _ in range(len(self._decisions))]

    def _whole(self) -> bool:
        return len(self._open.get(key_of(self._decisions[0]), ())) == len(CYCLE_TOPICS) - 1

    def _next(self) -> tuple[int, Cycle]:
        message = self._decisions.popleft()
        messages, decision = self._open.pop(key_of(message), {}), decode(Decision, message)
        frame = Frame(decision.time, None, None, None, None)
        parts: dict[str, Any] = {"decision": decision}
        parts["frame"] = decode_frame(messages["frame"])[0] if "frame" in messages else frame
        for field, topic in CYCLE_TOPICS.items():
            if field not in parts:
                parts[field] = topic.carries()
                with suppress(KeyError, InputError):
                    parts[field] = decode(topic.carries, messages[field])
        return message.sequence, Cycle(**parts)
