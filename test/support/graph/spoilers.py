"""Finding and spoiling the numbers of a message."""

import array
from functools import reduce


def numeric_fields(message, path=()):
    """The path of every real number, and of every array of them that is not empty."""
    for name in message.get_fields_and_field_types():
        value = getattr(message, name)
        if isinstance(value, float) or (isinstance(value, array.array) and value.typecode == "d" and value):
            yield (*path, name)
        elif hasattr(value, "get_fields_and_field_types") and name != "header":
            yield from numeric_fields(value, (*path, name))


def spoil(message, path, value):
    owner, name = reduce(getattr, path[:-1], message), path[-1]
    old = getattr(owner, name)
    if isinstance(old, float):
        setattr(owner, name, value)
        flag = True
    else:
        setattr(owner, name, array.array("d", [value] * len(old)))
        flag = [True] * len(old)
    if hasattr(owner, f"has_{name}"):
        setattr(owner, f"has_{name}", flag)
