"""A kernel as a shared library, which loads without Numba's compiler: that takes 115 MB and 0.7 s in each process.

The code needs only Numba's three small C modules. They export no symbols, so the library calls them through slots
that are filled when it is loaded. It is built for any processor of this architecture.
"""

import ast
import ctypes
import functools
import hashlib
import importlib
import json
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

LIBRARY, MANIFEST = "kernel.so", "kernel.json"
LINK_TIMEOUT = 60  # s
_FORWARD = """
@slot.{name} = global ptr null
define hidden void @{name}(...) "thunk" {{
  %target = load ptr, ptr @slot.{name}
  musttail call void (...) %target(...)
  ret void
}}
"""


def link(dispatcher: Any, linker: str, folder: Path) -> None:
    llvm: Any = importlib.import_module("llvmlite.binding")
    (result,) = dispatcher.overloads.values()
    constants = result.environment.consts
    if result.library.has_dynamic_globals or not all(isinstance(one, np.dtype) for one in constants):
        raise ValueError("it refers to objects of this process")
    module = llvm.parse_assembly(result.library.get_llvm_str())
    slots = [one.name for one in module.functions if one.is_declaration and one.name in _helpers()]
    forwards = llvm.parse_assembly("".join(_FORWARD.format(name=name) for name in slots))
    machine = llvm.Target.from_triple(module.triple).create_target_machine(reloc="pic", codemodel="default")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        *objects, built, described = (Path(scratch, name) for name in ("code.o", "slots.o", LIBRARY, MANIFEST))
        for path, part in zip(objects, (module, forwards), strict=True):
            path.write_bytes(machine.emit_object(part))
        command = [linker, "-shared", "-Wl,-Bsymbolic", *map(str, objects), "-o", str(built), "-lm"]
        subprocess.run(command, check=True, capture_output=True, timeout=LINK_TIMEOUT)
        manifest = {
            "sha256": hashlib.sha256(built.read_bytes()).hexdigest(),
            "entry": result.fndesc.llvm_cpython_wrapper_name,
            "environment": result.fndesc.env_name,
            "dtypes": [repr(dtype_to_descr(one)) for one in constants],
            "slots": slots,
        }
        described.write_text(json.dumps(manifest))
        built.replace(folder / LIBRARY)
        described.replace(folder / MANIFEST)


def load(folder: Path, function: Callable[..., Any]) -> Callable[..., Any]:
    """It does not check its arguments."""
    manifest = json.loads((folder / MANIFEST).read_text())
    if hashlib.sha256((folder / LIBRARY).read_bytes()).hexdigest() != manifest["sha256"]:
        raise ValueError("its library is damaged")
    library, functions = ctypes.CDLL(str(folder / LIBRARY)), _c_module("_dynfunc")
    for name in manifest["slots"]:
        ctypes.c_void_p.in_dll(library, f"slot.{name}").value = _helpers()[name]
    environment = functions.Environment({})
    environment.consts.extend(descr_to_dtype(ast.literal_eval(one)) for one in manifest["dtypes"])
    # The same file is mapped only once, so its environment must outlive every function that is made of it.
    _environments.append(environment)
    ctypes.c_void_p.in_dll(library, manifest["environment"]).value = id(environment)
    entry = ctypes.cast(library[manifest["entry"]], ctypes.c_void_p).value
    return functions.make_function(functions, function.__name__, "", entry, environment, (library,))


_environments: list[Any] = []


@functools.cache
def numba_folder() -> Path:
    spec = find_spec("numba")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'numba'")
    return Path(spec.origin).parent


@functools.cache
def _c_module(name: str) -> Any:
    """One of Numba's, without the package around it."""
    if loaded := sys.modules.get(f"numba.{name}"):
        return loaded
    spec = spec_from_file_location(f"numba.{name}", numba_folder() / (name.replace(".", "/") + EXTENSION_SUFFIXES[0]))
    assert spec and spec.loader
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(spec.name, None)  # Numba's own import must still make it an attribute of its package
    return module


@functools.cache
def _helpers() -> dict[str, Any]:
    """The address of each C function that compiled code may call, under the name that Numba gives it."""
    runtime = _c_module("core.runtime._nrt_python")
    runtime.memsys_use_cpython_allocator()
    addresses = {f"numba_{name}": address for name, address in _c_module("_helperlib").c_helpers.items()}
    addresses |= {name if name[0] == "_" else f"NRT_{name}": address for name, address in runtime.c_helpers.items()}
    return addresses | {"numba_unpickle": ctypes.cast(_class_at, ctypes.c_void_p).value}


@ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)
@functools.cache
def _class_at(address: int, size: int, _checksum: int) -> Any:
    """Numba pickles the class of a result or an exception into the code. Its own reader would import all of it."""
    return pickle.loads(ctypes.string_at(address, size))
