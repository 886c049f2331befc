"""CasADi functions as machine code, built once and kept in the user's cache, and calls without copies."""

import hashlib
import logging
import platform
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import casadi
import numpy as np

from handrail.models.machine.cache import c_compiler, cache_folder
from handrail.signals.arrays import Floats

COMPILER_FLAGS = ("-O1", "-shared", "-fPIC", "-ffp-contract=off")  # no fused multiply: same bits as the interpreter
COMPILE_TIMEOUT = 120  # s

_log = logging.getLogger(__name__)


def compiled(functions: Sequence[casadi.Function]) -> list[casadi.Function]:
    """The same functions from a shared library, or as they are where none can be built or loaded."""
    generator = casadi.CodeGenerator("model.c")
    for function in functions:
        generator.add(function)
    source = generator.dump()
    digest = hashlib.sha256(repr((source, COMPILER_FLAGS, platform.machine())).encode()).hexdigest()[:24]
    try:
        library = cache_folder() / f"model-{digest}.so"
        if not library.exists():
            _build(source, library)
        return [casadi.external(function.name(), str(library)) for function in functions]
    except (OSError, RuntimeError, subprocess.SubprocessError) as error:
        _log.warning("The MPC's model is interpreted, which is slower: %s", str(error).splitlines()[0])
        return list(functions)


def _build(source: str, library: Path) -> None:
    compiler = c_compiler()
    if compiler is None:
        raise FileNotFoundError("no C compiler was found")
    library.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
        code, built = Path(scratch, "model.c"), Path(scratch, "model.so")
        code.write_text(source)
        command = [compiler, *COMPILER_FLAGS, str(code), "-o", str(built), "-lm"]
        subprocess.run(command, check=True, capture_output=True, timeout=COMPILE_TIMEOUT)
        built.replace(library)  # whole or not at all: other processes may be building it too


class BoundCall:
    """A function tied to arrays that it reads and writes in place. An ordinary call costs more than the model.

    CasADi stores by column, so each array is the transpose of the function's matrix.
    """

    def __init__(self, function: casadi.Function, inputs: Sequence[Floats]) -> None:
        self.outputs = [np.zeros(function.size_out(index)[::-1]) for index in range(function.n_out())]
        self._inputs = inputs  # the buffer holds bare pointers to them
        self._buffer: Any  # CasADi's type stubs give the C++ signatures, not Python's
        self._buffer, self.run = function.buffer()
        for index, array in enumerate(inputs):
            self._buffer.set_arg(index, array.data)
        for index, array in enumerate(self.outputs):
            self._buffer.set_res(index, array.data)
