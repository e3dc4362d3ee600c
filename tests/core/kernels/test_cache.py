"""Whatever happens to Numba's cache, kernels give the right answer."""

import importlib.util
import sys

import numba
import pytest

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
