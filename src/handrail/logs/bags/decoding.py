"""From a record's bytes to a message, by the bag's own definitions or else by the known ones."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Any

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, TypesysError, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from handrail.errors import InputError
from handrail.logs.bags.storage import Record, Topic
from handrail.messages import foreign
from handrail.messages.definitions import register
from handrail.resources import shipped

MAX_DEFINITION = 2**20  # characters; Autoware's largest is about 20,000
_IDL_PART = re.compile(r"^={80}\nIDL: .*\n", re.MULTILINE)
_DIRECTIVE = re.compile(r"^[ \t]*#.*$", re.MULTILINE)  # such as #include, which the IDL parser refuses
_UNDECODABLE = (SerdeError, TypesysError, KeyError, IndexError, AssertionError, RecursionError, MemoryError)


class Decoder:
    """Counts what it cannot decode in `failures`, by topic."""

    def __init__(self) -> None:
        self.failures: Counter[str] = Counter()
        self._stores: dict[Topic, Typestore | None] = {}

    def decode(self, record: Record) -> Any | None:
        topic = record.topic
        if topic not in self._stores:
            # Until one has decoded, each message tries every candidate.
            for store in _candidates(topic):
                if (message := _decode(store, record)) is not None:
                    self._stores[topic] = store
                    return message
        elif (store_found := self._stores[topic]) and (message := _decode(store_found, record)) is not None:
            return message
        self.failures[topic.name] += 1
        return None

    def notes(self) -> list[str]:
        return [f"{count} messages on {name} cannot be decoded" for name, count in self.failures.items()]


@cache
def is_current(topic: Topic) -> bool:
    """Whether the bag defines its messages field for field as this release does."""
    own = topic.encoding == "cdr" and topic.definition and _own_types(topic.type, topic.definition)
    return bool(own and all(known_types().fielddefs.get(name) == fields for name, fields in own.fielddefs.items()))


def _decode(store: Typestore, record: Record) -> Any | None:
    deserialize = store.deserialize_ros1 if record.topic.encoding == "ros1" else store.deserialize_cdr
    try:
        return deserialize(record.data, record.topic.type)
    except _UNDECODABLE:
        return None


def _candidates(topic: Topic) -> Iterator[Typestore]:
    if topic.encoding not in ("cdr", "ros1"):
        return
    if topic.definition and (own := _own_types(topic.type, topic.definition)):
        yield own
    if topic.encoding == "cdr":
        yield known_types(Stores.ROS2_JAZZY)
        yield known_types(Stores.ROS2_FOXY)  # shape_msgs/SolidPrimitive, for one, gained a field in Humble


@cache
def _own_types(name: str, definition: str) -> Typestore | None:
    if len(definition) > MAX_DEFINITION:
        raise InputError(f"the definition of {name} is longer than the limit of {MAX_DEFINITION} characters")
    store = get_typestore(Stores.EMPTY)
    try:
        types: dict[str, Any] = {}
        if _IDL_PART.match(definition):
            for part in filter(str.strip, _IDL_PART.split(definition)):
                types |= get_types_from_idl(_DIRECTIVE.sub("", part))
        else:
            types = get_types_from_msg(definition, name)
        store.register(types)
    except (TypesysError, SyntaxError, RecursionError, AssertionError):
        return None
    return store


@cache
def known_types(release: Stores = Stores.ROS2_JAZZY) -> Typestore:
    """The standard types, Handrail's, and those of other packages that it reads. Bags before Iron carry none."""
    store = get_typestore(release)
    register(store)
    types: dict[str, Any] = {}
    for path in (shipped("msg") / "compatible").glob("*/msg/*.msg"):
        types |= get_types_from_msg(path.read_text(), f"{path.parents[1].name}/msg/{path.stem}")
    for name, text in foreign.DEFINITIONS.items():
        types |= get_types_from_msg(text, name)
    store.register(types)
    return store
