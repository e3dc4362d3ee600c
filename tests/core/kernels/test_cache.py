"""Whatever happens to Numba's cache, kernels give the right answer."""

import dis
import importlib.util
import os
import subprocess
import sys
from types import CodeType, ModuleType

import numba
import pytest
from numba.extending import is_jitted
from twins import source_modules

from edgebias._kernels import cache_key, instructions, numba_internals
from edgebias.runtime._mutations import own_operator

SOURCE = """
from edgebias._kernels import kernel

@kernel
def triple(x):
    return 3 * x
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Make the kernel anew, as another process would."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "tripling.py").write_text(SOURCE)

    def fresh():
        spec = importlib.util.spec_from_file_location("tripling", tmp_path / "tripling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tripling", module)
        spec.loader.exec_module(module)
        return module.triple

    return fresh


def flipped(content):
    middle = len(content) // 3
    return content[:middle] + bytes([content[middle] ^ 0xFF]) + content[middle + 1 :]


DAMAGE = {"empty": lambda b: b"", "cut": lambda b: b[: len(b) // 2], "flipped": flipped}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("kind", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_and_mended(tmp_path, load, kind, damage):
    load()(1)
    (path,) = tmp_path.rglob(f"*.{kind}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    after, later = load(), load()
    assert (after(5), later(5)) == (15, 15)
    assert len(later.stats.cache_hits) == 1
    assert kind == "nbi" or not after.stats.cache_hits


def test_code_for_other_types_is_not_used(tmp_path, load):
    first = load()
    first(1), first(1.0)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert load()(0.5) == 1.5


def test_a_cache_that_cannot_be_written_stops_nothing(tmp_path, load):
    load()(1)
    for path in list(tmp_path.rglob("*.nb?")):
        path.unlink()
        path.mkdir()
    assert load()(2) == 6


USER = """
from edgebias._kernels import kernel
from factors import FACTOR, TABLE, shifted

@kernel
def scaled(x):
    return shifted(FACTOR * x) + TABLE[0]
"""
FACTORS = """
import numpy as np
from edgebias._kernels import inlined
from units import SHIFT, UNIT

FACTOR, TABLE = 2 * UNIT, np.array([{entry}])

@inlined
def shifted(x):
    return x {sign} SHIFT
"""


def test_a_change_to_anything_compiled_in_gives_new_code(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "scaling_user.py").write_text(USER)

    def answer(unit=1, shift=0, entry=0, sign="+"):
        (tmp_path / "units.py").write_text(f"UNIT, SHIFT = {unit}, {shift}")
        (tmp_path / "factors.py").write_text(FACTORS.format(entry=entry, sign=sign))
        cache_key._content.cache_clear()
        importlib.invalidate_caches()
        try:
            scaled = importlib.import_module("scaling_user").scaled
            return scaled(10), bool(scaled.stats.cache_hits)
        finally:
            for name in ("scaling_user", "factors", "units"):
                sys.modules.pop(name, None)

    assert [answer(), answer()] == [(20, False), (20, True)]
    assert answer(unit=2) == (40, False)
    assert answer(shift=1) == (21, False)
    assert answer(shift=1, sign="-") == (19, False)
    assert answer(entry=5) == (25, False)


def globals_read(function):
    codes = [function.__code__]
    for code in codes:
        codes += [part for part in code.co_consts if isinstance(part, CodeType)]
        for instruction in dis.get_instructions(code):
            if instruction.opname == "LOAD_GLOBAL" and instruction.argval in function.__globals__:
                yield instruction.argval, function.__globals__[instruction.argval]


def is_in_the_key(value):
    if isinstance(value, ModuleType):
        return cache_key._is_own_file(value) or not value.__name__.startswith("edgebias")
    is_group = isinstance(value, type) and issubclass(value, tuple)
    is_instruction = any(value is known for known in vars(instructions).values())
    return cache_key.is_constant(value) or is_jitted(value) or is_group or is_instruction


def test_the_key_covers_every_global_that_a_kernel_reads():
    modules = map(importlib.import_module, source_modules())
    compiled = {v.py_func for module in modules for v in vars(module).values() if is_jitted(v)}
    compiled.remove(own_operator._evolve.py_func)  # which is never cached
    assert len(compiled) > 100
    missed = [
        f"{function.__module__}: {name}"
        for function in compiled
        for name, value in globals_read(function)
        if not is_in_the_key(value)
    ]
    assert missed == []


WITHOUT_PRIVATE_NAMES = """
from edgebias._kernels import numba_internals

numba_internals._has = lambda *names: False  # as if a new Numba had renamed them all
import sys
import numpy as np
from edgebias._kernels import inlined, kernel, minimum_trees, move_within, with_shape

@inlined
def corner(table):
    return with_shape(table, (2, 3))[1, 2]

@kernel
def moved(table, source, target):
    move_within(table, source, target, 4)
    return corner(table)

for source, target in ((0, 2), (2, 0)):
    table = np.arange(6).reshape(2, 3)
    print(moved(table, source, target), table.ravel().tolist())
triangle = np.array([(0, 1), (1, 2), (0, 2)], np.int32)
print(minimum_trees(3, triangle, [np.array([2, 0, 1], np.uint32)]).tolist())
assert "edgebias._kernels.cache" not in sys.modules
"""


def test_numbas_public_interface_alone_computes_and_caches(tmp_path):
    """.ci/trial.py also runs a whole search in this way."""
    (tmp_path / "public.py").write_text(WITHOUT_PRIVATE_NAMES)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, tmp_path / "public.py"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == ["3 [0, 1, 0, 1, 2, 3]", "5 [2, 3, 4, 5, 4, 5]", "[[0, 2]]"]
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


@pytest.mark.parametrize(
    ("name", "has"),
    [
        (
            "numba.core.caching.CompileResultCacheImpl",
            numba_internals.has_cache_classes.__wrapped__,
        ),
        ("numba.core.caching.Cache._load_overload", numba_internals.has_cache_classes.__wrapped__),
        ("numba.core.cgutils.raw_memmove", numba_internals.has_array_parts),
        ("numba.core.cpu.CPUTargetOptions", numba_internals.known_options),
    ],
)
def test_a_missing_private_name_is_noticed(monkeypatch, name, has):
    if not has():
        pytest.skip("This Numba lacks the private name already.")
    monkeypatch.delattr(name)
    assert not has()
