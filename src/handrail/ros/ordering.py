"""Which message belongs to which frame, and when a stage may take its step. No ROS in here."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

Key = tuple[int, int, int]

STALE_AFTER = 3  # steps without a new result from another stage, after which its last is no longer used
_MOST_REJECTED = 3  # old messages in a row; more mean that their source has started again
_REMEMBERED = 16


def key_of(message: Any) -> Key:
    """The stages copy a frame's sequence number and stamp to their results. Either alone may repeat."""
    stamp = message.header.stamp
    return message.sequence, stamp.sec, stamp.nanosec


class Order:
    """Drops repeated and overtaken messages. Without sequence numbers, all pass: perception then goes by time."""

    def __init__(self) -> None:
        self._newest = 0
        self._rejected: set[int] = set()

    def accepts(self, sequence: int) -> bool:
        if 0 < sequence <= self._newest:
            self._rejected.add(sequence)
            if len(self._rejected) <= _MOST_REJECTED:
                return False
        self._newest = sequence
        self._rejected.clear()
        return True


class Feedback:
    """The recent results of another stage, which serve the following frame."""

    def __init__(self) -> None:
        self._messages: dict[Key, Any] = {}
        self._unheard = 0

    @property
    def lost(self) -> bool:
        return self._unheard > STALE_AFTER

    def add(self, message: Any) -> None:
        self._messages[key_of(message)] = message
        self._unheard = 0
        if len(self._messages) > _REMEMBERED:
            del self._messages[next(iter(self._messages))]

    def answer_to(self, key: Key) -> Any | None:
        return self._messages.get(key)

    def newest_before(self, key: Key) -> Any | None:
        """Call once a step. A fast stage may have answered this very frame already; that answer has to wait."""
        self._unheard += 1
        if self.lost:
            self._messages.clear()
        return next((message for other, message in reversed(self._messages.items()) if other != key), None)


class Turnstile:
    """Calls `step(message, *earlier)`, where `earlier` holds each feedback's result for the previous frame, or None.

    In lockstep it waits for those results. Otherwise it takes the newest that there are.
    """

    def __init__(self, step: Callable[..., None], feedbacks: Sequence[Feedback], lockstep: bool) -> None:
        self._step, self._feedbacks, self._lockstep = step, feedbacks, lockstep
        self._order = Order()
        self._waiting: deque[Any] = deque()
        self._previous: Key | None = None

    def offer(self, message: Any) -> bool:
        """False if the message is dropped as repeated or overtaken."""
        if not self._order.accepts(message.sequence):
            return False
        if self._lockstep:
            self._waiting.append(message)
            self.release()
        else:
            self._step(message, *(feedback.newest_before(key_of(message)) for feedback in self._feedbacks))
        return True

    def release(self) -> None:
        """Call when a feedback has a new result."""
        while self._waiting:
            earlier = [self._previous and feedback.answer_to(self._previous) for feedback in self._feedbacks]
            if self._previous and any(message is None for message in earlier):
                return
            message = self._waiting.popleft()
            self._previous = key_of(message)
            self._step(message, *earlier)
