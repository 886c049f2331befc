"""The part of ROS 2's XML launch format that Handrail's files use. Anything else is refused by name."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import yaml
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import parse

from handrail.errors import InputError
from handrail.resources import shipped

# For each tag, its attributes besides `if` and `unless`, and its children.
_ACTIONS = {
    "arg": ("name default description", "choice"),
    "let": ("name value", ""),
    "group": ("", "*"),
    "include": ("file", "arg"),
    "push_ros_namespace": ("namespace", ""),
    "set_env": ("name value", ""),
    "set_parameter": ("name value", ""),
    "set_remap": ("from to", ""),
    "node": ("pkg exec name namespace args output respawn respawn_delay on_exit sigterm_timeout", "param remap"),
}
_CHILDREN = {"choice": "value", "arg": "name value", "param": "name value type from", "remap": "from to"}
_SUBSTITUTION = re.compile(r"\$\(([^()]*)\)")
_OUR_FILES = "$(find-pkg-share handrail)/launch/"
_DEEPEST = 20  # includes


@dataclass(slots=True)
class NodeProcess:
    name: str
    command: list[str]  # up to and including `--ros-args` and the remappings
    parameters: list[Path | dict[str, Any]]  # later ones win
    environment: dict[str, str]
    respawn: bool
    respawn_delay: float  # s
    required: bool  # its exit ends the launch
    patience: float  # s from SIGINT to SIGKILL

    def values(self) -> dict[str, Any]:
        """The parameters that the launch file gives by value."""
        return {key: value for given in self.parameters if isinstance(given, dict) for key, value in given.items()}


@dataclass(slots=True)
class _Scope:
    variables: dict[str, str]
    environment: dict[str, str]
    namespace: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    remaps: list[str] = field(default_factory=list)

    def copy(self) -> "_Scope":
        copies: dict[str, Any] = {
            n: getattr(self, n).copy() for n in ("variables", "environment", "parameters", "remaps")
        }
        return replace(self, **copies)


def read_launch_file(path: Path, arguments: Mapping[str, str], environment: Mapping[str, str]) -> list[NodeProcess]:
    return _File(path).nodes(_Scope(dict(arguments), dict(environment)))


def declared_arguments(path: Path) -> dict[str, tuple[str | None, str]]:
    """The default and the description of each argument at the top of a file, and of ours that it includes."""
    declared: dict[str, tuple[str | None, str]] = {}
    for element in _File(path).root:
        if element.tag == "arg":
            declared.setdefault(element.get("name", ""), (element.get("default"), element.get("description", "")))
        elif element.tag == "include" and (name := element.get("file", "")).startswith(_OUR_FILES):
            given = {child.get("name") for child in element}
            inner = declared_arguments(shipped("launch") / name.removeprefix(_OUR_FILES))
            declared |= {key: about for key, about in inner.items() if key not in declared.keys() | given}
    return declared


class _File:
    def __init__(self, path: Path, depth: int = 0) -> None:
        self._path, self._depth = path, depth
        try:
            self.root: Element = parse(path).getroot()
        except (ParseError, DefusedXmlException) as error:
            raise InputError(f"{path}: {error}") from error
        if self.root.tag != "launch" or depth > _DEEPEST:
            raise self._error("includes itself" if depth > _DEEPEST else "the top tag must be <launch>")

    def nodes(self, scope: _Scope, parent: Element | None = None) -> list[NodeProcess]:
        found = []
        for element in self.root if parent is None else parent:
            self._check(element)
            if self._flag(element, "if", scope, True) and not self._flag(element, "unless", scope, False):
                found += self._run(element, scope)
        return found

    def _run(self, element: Element, scope: _Scope) -> list[NodeProcess]:
        def get(name: str, of: Element = element) -> str:
            return self._get(of, name, scope)

        match element.tag:
            case "arg":
                self._declare(element, scope)
            case "let":
                scope.variables[get("name")] = get("value")
            case "set_env":
                scope.environment[get("name")] = get("value")
            case "set_parameter":
                scope.parameters[get("name")] = self._typed(element, scope)
            case "set_remap":
                scope.remaps.append(f"{get('from')}:={get('to')}")
            case "push_ros_namespace":
                scope.namespace = _under(scope.namespace, get("namespace"))
            case "group":
                return self.nodes(scope.copy(), element)
            case "include":  # as in ROS, it has no scope of its own
                path = Path(get("file"))
                for child in element:
                    scope.variables[get("name", child)] = get("value", child)
                return _File(path, self._depth + 1).nodes(scope)
            case _:
                return [self._node(element, scope)]
        return []

    def _declare(self, element: Element, scope: _Scope) -> None:
        name = self._get(element, "name", scope)
        if name not in scope.variables:
            if "default" not in element.attrib:
                raise self._error(f"needs {name}:=VALUE ({element.get('description', '')})")
            scope.variables[name] = self._get(element, "default", scope)
        choices = [child.get("value", "") for child in element]
        if choices and scope.variables[name] not in choices:
            raise InputError(f"{name}:={scope.variables[name]} is not one of: {', '.join(choices)}")

    def _node(self, element: Element, scope: _Scope) -> NodeProcess:
        def get(name: str, default: str | None = "", of: Element = element) -> str:
            return self._get(of, name, scope, default)

        package, executable, name = get("pkg", None), get("exec", None), get("name")
        program = self._prefix(package, scope) / "lib" / package / executable
        if not program.exists():
            raise self._error(f"the package '{package}' has no executable '{executable}'")
        remaps = [f"__node:={name}"] if name else []
        if namespace := _under(scope.namespace, get("namespace")):
            remaps.append(f"__ns:={namespace}")
        remaps += scope.remaps + [f"{get('from', None, r)}:={get('to', None, r)}" for r in element.findall("remap")]
        parameters: list[Path | dict[str, Any]] = [dict(scope.parameters)]
        for child in element.findall("param"):
            is_file = "from" in child.attrib
            parameters.append(
                Path(get("from", of=child)) if is_file else {get("name", None, child): self._typed(child, scope)}
            )
        if get("on_exit") not in ("", "shutdown"):
            raise self._error("on_exit can only be 'shutdown'")
        arguments = [self._substituted(word, scope) for word in _words(element.get("args", ""))]
        return NodeProcess(
            name=name or executable,
            command=[str(program), *arguments, "--ros-args", *(word for remap in remaps for word in ("-r", remap))],
            parameters=parameters,
            environment=dict(scope.environment),
            respawn=self._flag(element, "respawn", scope, False),
            respawn_delay=float(get("respawn_delay", "0")),
            required=bool(get("on_exit")),
            patience=float(get("sigterm_timeout", "5")),
        )

    def _check(self, element: Element) -> None:
        if element.tag not in _ACTIONS:
            raise self._error(f"<{element.tag}> needs ROS's own launch, which is not installed")
        attributes, children = _ACTIONS[element.tag]
        allowed = [(element, f"{attributes} if unless")]
        for child in element if children != "*" else ():
            if child.tag not in children.split():
                raise self._error(f"<{child.tag}> in <{element.tag}> needs ROS's own launch, which is not installed")
            allowed.append((child, _CHILDREN[child.tag]))
        for item, names in allowed:
            if unknown := sorted(item.attrib.keys() - set(names.split())):
                raise self._error(f"'{unknown[0]}' of <{item.tag}> needs ROS's own launch, which is not installed")

    def _get(self, element: Element, name: str, scope: _Scope, default: str | None = None) -> str:
        text = element.get(name, default)
        if text is None:
            raise self._error(f"<{element.tag}> lacks '{name}'")
        return self._substituted(text, scope)

    def _flag(self, element: Element, name: str, scope: _Scope, default: bool) -> bool:
        text = self._get(element, name, scope, str(default))
        if text.lower() not in ("true", "false", "1", "0"):
            raise self._error(f"{element.get(name)} must be true or false, not '{text}'")
        return text.lower() in ("true", "1")

    def _typed(self, element: Element, scope: _Scope) -> Any:
        text, kind = self._get(element, "value", scope), element.get("type", "yaml")
        if kind not in ("str", "yaml"):
            raise self._error(f"type '{kind}' needs ROS's own launch, which is not installed")
        try:
            return text if kind == "str" or not text else yaml.safe_load(text)
        except yaml.YAMLError:
            return text

    def _substituted(self, text: str, scope: _Scope) -> str:
        if "$(" in _SUBSTITUTION.sub("", text):
            raise self._error(f"the nested substitution in '{text}' needs ROS's own launch, which is not installed")
        return _SUBSTITUTION.sub(lambda match: self._value(shlex.split(match[1]), scope), text)

    def _value(self, words: list[str], scope: _Scope) -> str:
        match words:
            case ["var", name] if name in scope.variables:
                return scope.variables[name]
            case ["env", name, *default] if name in scope.environment or default:
                return scope.environment.get(name, "".join(default))
            case ["var" | "env", name]:
                raise self._error(f"'{name}' is not set")
            case ["dirname"]:
                return str(self._path.absolute().parent)
            case ["find-pkg-share", package]:
                return str(self._prefix(package, scope) / "share" / package)
        raise self._error(f"$({' '.join(words)}) needs ROS's own launch, which is not installed")

    def _prefix(self, package: str, scope: _Scope) -> Path:
        for prefix in filter(None, scope.environment.get("AMENT_PREFIX_PATH", "").split(":")):
            if Path(prefix, "share/ament_index/resource_index/packages", package).exists():
                return Path(prefix)
        raise self._error(f"the ROS package '{package}' is not installed")

    def _error(self, text: str) -> InputError:
        return InputError(f"{self._path.name}: {text}")


def _words(text: str) -> list[str]:
    """Split at the spaces outside substitutions."""
    return re.findall(r"(?:\$\([^()]*\)|\S)+", text)


def _under(outer: str, inner: str) -> str:
    return (inner if inner.startswith("/") else f"{outer}/{inner}").rstrip("/")
