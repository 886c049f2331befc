"""Users' YAML files: in any encoding, within limits, and with the file and line in every error.

Scalars follow YAML 1.2, because 1.1 misreads what people type: `1e-3` is a number, `010` is ten, and `no`, `off`
and `12:30` stay text.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import yaml

from handrail.errors import InputError
from handrail.files.text import open_text

MAX_BYTES = 2 * 2**20  # the metadata of a bag with a thousand topics is under 1 MB
MAX_DEPTH = 32  # shipped files nest 5 deep
MAX_VALUES = 200_000  # with every alias expanded

_TAG = "tag:yaml.org,2002:"
_SIGN = "[-+−]?"
_SCALARS = {
    "null": r"~|null|",
    "bool": r"true|false",
    "int": rf"{_SIGN}\d+(_\d+)*|0x[0-9a-f]+",
    "float": rf"{_SIGN}((\d+(_\d+)*(\.\d*|,\d+)?|\.\d+)(e[-+]?\d+)?|\.inf)|\.nan",
    "merge": r"<<",
}
_THOUSANDS_OR_DECIMALS = re.compile(rf"{_SIGN}[1-9]\d{{0,2}},\d{{3}}")
# What word processors and web pages put in place of a space, and the end-of-file marks of DOS tools.
_TYPOGRAPHY = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None, "\x1a": None})
_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_Base):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {
        None: [(_TAG + name, re.compile(f"(?:{pattern})$", re.IGNORECASE)) for name, pattern in _SCALARS.items()]
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value if isinstance(node, yaml.MappingNode) and not hasattr(node, "merged") else ():
            if isinstance(key, yaml.ScalarNode) and key.tag != _TAG + "merge":
                if (name := key.value.strip().lower()) in lines:
                    raise _problem(f"'{key.value:.60}' is given twice; it is also on line {lines[name]}", key)
                lines[name] = key.start_mark.line + 1
        return super().construct_mapping(node, deep)

    def flatten_mapping(self, node: Any) -> None:
        if any(key.tag == _TAG + "merge" for key, _ in node.value):
            node.merged = True  # from here on it rightly holds the keys that it overrides twice
        super().flatten_mapping(node)

    def integer(self, node: yaml.ScalarNode) -> int:
        text = node.value.lower().replace("−", "-")
        return int(text, 16 if text.startswith("0x") else 10)

    def number(self, node: yaml.ScalarNode) -> float:
        text = node.value.lower().replace("−", "-")
        if _THOUSANDS_OR_DECIMALS.fullmatch(text):
            raise _problem(f"{text} is ambiguous; write {text.replace(',', '')} or {text.replace(',', '.')}", node)
        return float(text.replace(",", ".").replace(".inf", "inf").replace(".nan", "nan"))


_Loader.add_constructor(_TAG + "int", _Loader.integer)
_Loader.add_constructor(_TAG + "float", _Loader.number)


def load_yaml(path: Path) -> dict[str, Any]:
    """The mapping at the top of a YAML file; an empty file gives an empty one."""
    text = _read(path)
    try:
        _check_limits(text)
        documents = [document for document in yaml.load_all(text, _Loader) if document is not None]
    except yaml.MarkedYAMLError as error:
        raise InputError(_explain(path, text, error)) from None
    except yaml.reader.ReaderError:
        raise InputError(f"{path}: holds control characters, so it is not a YAML file") from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError, TypeError) as error:  # a tag on a wrong value
        raise InputError(f"{path}: {' '.join(str(error).split()):.200}") from None
    if len(documents) > 1:
        raise InputError(f"{path}: holds {len(documents)} documents divided by '---', where one is expected")
    if documents and not isinstance(documents[0], dict):
        raise InputError(f"{path}, line 1: expected keys and values, such as 'version: 1'")
    return documents[0] if documents else {}


def line_of(path: Path, keys: Sequence[str]) -> int | None:
    """The line of a nested or dotted key, or else of its nearest parent, in a file that `load_yaml` accepts."""
    try:
        node = next(iter(yaml.compose_all(_read(path), _Loader)), None)
    except yaml.YAMLError:
        return None
    wanted, line = ".".join(keys).lower() + ".", None
    while isinstance(node, yaml.CollectionNode):
        if isinstance(node, yaml.MappingNode):
            children = [(str(key.value).strip().lower(), key, value) for key, value in node.value]
        else:
            children = [(str(index), value, value) for index, value in enumerate(node.value)]
        node = None
        for name, key, value in children:
            if wanted.startswith(name + "."):
                node, wanted, line = value, wanted[len(name) + 1 :], key.start_mark.line + 1
                break
            if name == "ros__parameters" or name.startswith("/"):
                node = value
    return line


def _read(path: Path) -> str:
    try:
        with open_text(path) as file:
            text = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    if len(text) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES >> 20} MB for a YAML file")
    return text.translate(_TYPOGRAPHY).rstrip("\0")


def _check_limits(text: str) -> None:
    """Walk the parser's events, which needs no recursion and expands nothing."""
    anchors: dict[str, tuple[int, int]] = {}  # how many values each stands for, and how deep they nest
    open_nodes: list[list[Any]] = []  # anchor, values before it, deepest level inside it
    values = 0
    for event in yaml.parse(text, _Loader):
        size, depth = 1, 0
        if isinstance(event, yaml.CollectionStartEvent):
            anchors.pop(event.anchor or "", None)
            open_nodes.append([event.anchor, values, 0])
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, inside = open_nodes.pop()
            size, depth = 0, inside + 1
            anchors[anchor] = values - before, depth
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise _problem(f"the alias *{event.anchor} is undefined, or is part of its own definition", event)
            size, depth = anchors[event.anchor]
        elif isinstance(event, yaml.ScalarEvent) and event.anchor:
            anchors[event.anchor] = 1 + len(event.value) // 100, 0
        values += size
        if open_nodes:
            open_nodes[-1][2] = max(open_nodes[-1][2], depth)
        if len(open_nodes) + depth > MAX_DEPTH:
            raise _problem(f"nested deeper than the limit of {MAX_DEPTH} levels", event)
        if values > MAX_VALUES:
            raise _problem(f"more than the limit of {MAX_VALUES} values, counting aliases expanded", event)


def _problem(cause: str, where: Any) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=cause, problem_mark=where.start_mark)


def _explain(path: Path, text: str, error: yaml.MarkedYAMLError) -> str:
    lines = text.split("\n")
    line = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    cause = str(error.problem)
    if re.match(r" *\t", lines[line]):
        cause = "indented with a tab; YAML takes spaces only"
    elif error.context and error.context_mark and error.context_mark.line != line:
        cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
    return f"{path}, line {line + 1}: {cause}"
