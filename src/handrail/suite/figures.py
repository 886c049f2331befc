"""The default mode's hand-set figures, and the mode with some of them changed.

They are no settings, and many are compiled into kernels. So the mode's modules are run again from a changed source.
"""

import ast
import inspect
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from handrail.models.kernel import warm

PACKAGES = "handrail.threat.", "handrail.controller.combined."
USERS = "handrail.threat.", "handrail.controller.", "handrail.assistant"
# These decide nothing in the default mode, or are fixed by mathematics or by the grid of times. So are private names.
NO_FIGURES = (
    *("safe_set", "likeliest", "measures", "FREELY_ASSUMED", "FREELY_PREFERRED", "SENSITIVITIES", "NO_SPREAD"),
    *("LOGISTIC", "QUARTER", "ONE_SIGMA", "DURATIONS"),
)
TABLES = "ASSUMED", "PREFERRED"  # whose fields go by their own names
FORMULAS = "formulas"  # stands for all the fractions that a module has within its functions, which change together
SHARES = "heeding", "planned", "wary"  # these cannot pass 1, so it is the rest that is scaled


class Figure(NamedTuple):
    module: str
    name: str  # of the module's constant, or `FORMULAS`
    field: str = ""  # if the constant is a named tuple

    def shown(self) -> str:
        if self.name == FORMULAS:
            return ", ".join(f"{one.value:g}" for one in _fractions(_tree(self.module)))
        value = getattr(sys.modules[self.module], self.name)
        value = getattr(value, self.field) if self.field else value
        return f"{value:g}" if isinstance(value, float) else repr(value) if isinstance(value, tuple) else "a table"


@cache
def figures() -> dict[str, Figure]:
    found = {}
    for module in _modules(PACKAGES):
        if set(module.__name__.split(".")) & set(NO_FIGURES):
            continue
        short, tree = module.__name__.split(".", 2)[2], _tree(module.__name__)
        for statement in tree.body:
            for name in _assigned(statement):
                if not (name.startswith("_") or name in NO_FIGURES) and (name in TABLES or _floats(statement)):
                    for field in _fields(getattr(module, name), name in TABLES):
                        label = field if name in TABLES else ".".join(filter(None, (short, name, field)))
                        found[label] = Figure(module.__name__, name, field)
        if any(_fractions(tree)):
            found[f"{short}.{FORMULAS}"] = Figure(module.__name__, FORMULAS)
    return dict(sorted(found.items(), key=lambda item: (item[1].name not in TABLES, item[1].module)))


@contextmanager
def scaled(factors: Mapping[str, float]) -> Iterator[None]:
    """Each `Assistant` that is built meanwhile has these figures, by their keys in `figures`, times these factors."""
    changes, modules = {figures()[name]: factor for name, factor in factors.items()}, _modules(USERS)
    warm()  # while each kernel still finds its own constants
    before = [dict(vars(module)) for module in modules]
    try:
        for module in modules:
            _run_again(module, {one: factor for one, factor in changes.items() if one.module == module.__name__})
        yield
    finally:
        warm()
        for module, names in zip(modules, before, strict=True):
            vars(module).pop("_times", None)
            vars(module).update(names)


def _run_again(module: ModuleType, changes: Mapping[Figure, float]) -> None:
    tree, body = _tree(module.__name__), []
    for figure, factor in changes.items():
        if figure.name == FORMULAS:
            for fraction in _fractions(tree):
                fraction.value *= factor
    for statement in tree.body:
        body.append(statement)
        for (_, name, field), factor in changes.items():
            if name in _assigned(statement):
                body += ast.parse(f"{name} = _times({name}, {factor!r}, {field!r})").body
    vars(module)["_times"] = _times
    exec(compile(ast.Module(body, []), module.__file__ or "", "exec"), vars(module))


def _times(value: Any, factor: float, field: str = "") -> Any:
    if field:
        one = getattr(value, field)
        return value._replace(**{field: 1 - (1 - one) / factor if field in SHARES else one * factor})
    return tuple(_times(one, factor) for one in value) if isinstance(value, tuple) else value * factor


def _modules(prefixes: tuple[str, ...]) -> list[ModuleType]:
    """Each comes after those that it imports, since that is the order in which imports end."""
    for name in ("handrail.controller.combined", "handrail.assistant"):
        import_module(name)
    return [module for name, module in list(sys.modules.items()) if name.startswith(prefixes)]


def _tree(module: str) -> ast.Module:
    return ast.parse(inspect.getsource(sys.modules[module]))


def _assigned(statement: ast.stmt) -> list[str]:
    targets = statement.targets if isinstance(statement, ast.Assign) else []
    return [node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)]


def _fields(value: Any, every: bool) -> list[str]:
    if not hasattr(value, "_asdict"):
        return [""]
    return [name for name, one in value._asdict().items() if every or one not in (0, 1, math.inf)]


def _floats(node: ast.AST) -> list[Any]:
    return [one for one in ast.walk(node) if isinstance(one, ast.Constant) and isinstance(one.value, float)]


def _fractions(tree: ast.Module) -> Iterator[Any]:
    """Halves, ones and the guards against a division by zero are arithmetic. A named tuple's defaults have names."""
    for statement in tree.body:
        named = isinstance(statement, ast.ClassDef) and "NamedTuple" in map(ast.unparse, statement.bases)
        if isinstance(statement, ast.FunctionDef | ast.ClassDef) and not named:
            yield from (one for one in _floats(statement) if one.value > 0.005 and one.value not in (0.5, 1.0))
