"""Kernels are compiled once, again when they change, and work wherever they cannot be kept."""

import json
import os
import shutil
import subprocess
import sys

import pytest

KERNEL = """
from handrail.models.kernel import Floats1, kernel
from toy.parts import scaled

@kernel
def first(values: Floats1) -> float:
    return scaled(values[0])
"""
PARTS = "GAIN = 2.0\ndef scaled(value):\n    return GAIN * value\n"
START = """
import json, sys, numpy, toy.kernels
print(json.dumps([toy.kernels.first(numpy.array([3.0])), "numba" in sys.modules]))
"""

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A package with one kernel, and the cache after its first start."""
    folder = tmp_path_factory.mktemp("installed")
    (folder / "toy").mkdir()
    (folder / "toy/kernels.py").write_text(KERNEL)
    (folder / "toy/parts.py").write_text(PARTS)
    assert start(folder) == (6.0, True, "")
    return folder


@pytest.fixture
def home(installed, tmp_path):
    return shutil.copytree(installed, tmp_path / "home")


def start(folder, **changes):
    """The result, whether Numba was imported, and what was said."""
    environment = os.environ | {"XDG_CACHE_HOME": str(folder / "cache"), "NUMBA_DISABLE_JIT": "0"} | changes
    done = subprocess.run(
        [sys.executable, "-B", "-c", START], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return *json.loads(done.stdout), done.stderr


def files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_a_second_start_needs_neither_numba_nor_a_compiler_and_writes_nothing(home):
    before = files(home)
    assert start(home, PATH="") == (6.0, False, "")
    assert files(home) == before


@pytest.mark.parametrize(
    ("file", "old", "new", "result"),
    [("parts", "2.0", "5.0", 15.0), ("parts", "GAIN *", "GAIN +", 5.0), ("kernels", "return ", "return -", -6.0)],
)
def test_a_changed_constant_callee_or_kernel_is_compiled_again(home, file, old, new, result):
    path = home / f"toy/{file}.py"
    path.write_text(path.read_text().replace(old, new))
    assert start(home) == (result, True, "")


@pytest.mark.parametrize("name", ["kernel.so", "kernel.json"])
def test_a_damaged_cache_is_mended(home, name):
    (path,) = home.rglob(name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert start(home) == (6.0, True, "")
    assert start(home) == (6.0, False, "")


def test_without_a_compiler_numba_keeps_it_outside_the_install(home):
    shutil.rmtree(home / "cache")
    install = files(home / "toy")
    assert start(home, PATH="") == (6.0, True, "")
    kept = files(home / "cache")
    assert start(home, PATH="") == (6.0, True, "")
    assert files(home / "cache") == kept
    assert files(home / "toy") == install
    (index,) = home.rglob("*.nbi")
    index.write_bytes(b"damaged")
    result, _, said = start(home, PATH="")
    assert result == 6.0
    assert "cannot be used" in said


def test_a_compiler_that_fails_is_named_once(home):
    shutil.rmtree(home / "cache")
    (home / "cc").symlink_to(shutil.which("false"))
    result, _, said = start(home, PATH=str(home))
    assert result == 6.0
    assert "first is loaded through Numba" in said
    assert start(home, PATH=str(home)) == (6.0, True, "")


def test_a_cache_that_cannot_be_made_is_named_and_it_still_runs(home):
    result, _, said = start(home, XDG_CACHE_HOME=str(home / "toy/parts.py"))
    assert result == 6.0
    assert said.count("Compiled code cannot be kept") == 1


def test_code_that_others_could_have_written_is_not_run(home):
    (home / "cache/handrail/kernels").chmod(0o777)
    result, compiled, said = start(home)
    assert (result, compiled) == (6.0, True)
    assert "others can write" in said
