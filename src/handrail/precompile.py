"""`python -m handrail.precompile` compiles every kernel into the cache, so that no later start has to."""

import os
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

from handrail.models.kernel import warm

SOURCE = Path(__file__).parent


def modules_with_kernels() -> dict[str, list[str]]:
    """By package. The kernels of one package share most of what they call, and so most of the work."""
    packages: dict[str, list[str]] = {}
    for path in sorted(SOURCE.rglob("*.py")):
        if "\n@kernel\n" in path.read_text(encoding="utf-8"):
            parts = path.relative_to(SOURCE).with_suffix("").parts
            packages.setdefault(parts[0], []).append(".".join(("handrail", *parts)))
    return packages


def compile_modules(names: list[str]) -> None:
    for name in names:
        import_module(name)
    warm()


def main() -> None:
    packages = sorted(modules_with_kernels().values(), key=len, reverse=True)
    with ProcessPoolExecutor(min(os.cpu_count() or 1, len(packages))) as pool:
        list(pool.map(compile_modules, packages))


if __name__ == "__main__":
    main()
