"""front.npz: what it keeps, and that a harmed or swollen one is refused at once."""

import io
import json
import shutil
import tracemalloc
import zipfile

import numpy as np
import pytest
from twins import ROOT

from edgebias import InputError, load_front, pick

PINNED = ROOT / "tests/stored/front_file2"


@pytest.fixture
def path(tmp_path):
    return shutil.copytree(PINNED, tmp_path / "run") / "front.npz"


def contents():
    with np.load(PINNED / "front.npz") as file:
        arrays = dict(file)
    return json.loads(arrays.pop("about").tobytes()), arrays


def write(path, about, arrays):
    np.savez_compressed(path, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays)


def test_the_pinned_file_has_its_rules_and_its_proof():
    saved = load_front(PINNED)
    rules = saved.rules
    assert np.flatnonzero(rules.required).tolist() == [0, 1, 2]
    assert np.flatnonzero(rules.forbidden).tolist() == [8]
    assert (rules.degrees.tolist(), rules.products) == ([3, 3, 3, 2, 2], ("reliability",))
    assert saved.exact
    assert saved.guarantee.closed.all()
    choice = pick(saved, at_least={"reliability": 0.9})
    assert choice.proven
    assert choice.to_frame()["link"].tolist() == ["A", "B", "C", "E", "H"]
    assert choice.totals == {"cost": 15, "reliability": 0.92234270205}


def test_a_newer_file_is_refused(path):
    about, arrays = contents()
    write(path, about | {"format_version": 3}, arrays)
    with pytest.raises(InputError, match="Upgrade"):
        load_front(path.parent)


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("ends", (0, 0), 5, "does not join"),
        ("ends", (0, 0), -1, "does not join"),
        ("spans", (0, 0), 9, "an edge that the graph lacks"),
        ("spans", (0, 0), -1, "an edge that the graph lacks"),
        ("spans", (2, 0), 2**31 - 1, "a tree that has no totals"),
        ("weights", (4, 0), np.nan, "finite"),
        ("weights", (0, 1), 0, "not above 0"),
        ("vectors", (0, 0), 1, "not those of its totals"),
        ("forbidden", 0, True, "rules"),
        ("required", 0, False, "rules"),
    ],
)
def test_a_value_out_of_range_is_refused(path, name, place, value, message):
    about, arrays = contents()
    arrays[name][place] = value
    write(path, about, arrays)
    with pytest.raises(InputError, match=f"front.npz is damaged: .*{message}"):
        load_front(path.parent)


def array_header(shape):
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        stream, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    return stream.getvalue()


@pytest.mark.parametrize(
    ("shape", "zeros", "packing", "message"),
    [
        ((4 * 10**6,), 32 * 10**6, zipfile.ZIP_DEFLATED, "the limit is 20 MB more"),
        ((10**12, 2), 16, zipfile.ZIP_STORED, "the size that it states"),
        ((10**12, 0), 0, zipfile.ZIP_STORED, "wrong shape"),
        ((2,), 16, zipfile.ZIP_BZIP2, "packed in a way"),
    ],
)
def test_a_swollen_file_is_refused_without_the_memory(path, shape, zeros, packing, message):
    about, arrays = contents()
    del arrays["vectors"]
    write(path, about, arrays)
    with zipfile.ZipFile(path, "a", packing) as archive:
        archive.writestr("vectors.npy", array_header(shape) + bytes(zeros))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            load_front(path.parent)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


ODD_VALUES = [None, True, -1, 0, 10**12, 1.5, "", "ends", [], [[]], [{}] * 5, {}, {"a": [1]}]
ODD_VALUES += [["cost"], ["cost", "cost"], {"a": "ends"}, {"proven": "column12"}, "abcde"]
ODD_ARRAYS = [
    lambda array: array[:-1],
    lambda array: array[:0],
    lambda array: array.T,
    lambda array: array[::-1],
    lambda array: array.ravel()[0],
    lambda array: array.astype(np.float32),
    lambda array: array.astype(np.uint8),
    lambda array: array.astype(bool),
    lambda array: array.astype(str),
    lambda array: array.astype(object),
    lambda array: array.astype(array.dtype.newbyteorder()),
    lambda array: array * np.int64(-(2**40)),
    lambda array: np.zeros_like(array),
    lambda array: np.full(array.shape, np.inf),
]


def harm(path, rng):
    """Change a few bytes of the file or of a member, or one array, or one entry of the JSON."""
    about, arrays = contents()
    kind = rng.integers(5)
    if kind == 0:
        about[rng.choice(list(about))] = ODD_VALUES[rng.integers(len(ODD_VALUES))]
    elif kind == 1:
        name = rng.choice(list(arrays))
        arrays[name] = ODD_ARRAYS[rng.integers(len(ODD_ARRAYS))](arrays[name])
    elif kind == 2:
        part = about if rng.random() < 0.5 else arrays
        del part[rng.choice(list(part))]
    write(path, about, arrays)
    if kind == 3:
        path.write_bytes(scrambled(path.read_bytes(), rng))
    elif kind == 4:
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(list(members))
        members[name] = scrambled(members[name], rng)
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)


def scrambled(content, rng):
    changed = np.frombuffer(content, np.uint8).copy()
    changed[rng.integers(len(changed), size=2)] = rng.integers(256, size=2)
    return changed.tobytes()


def test_a_harmed_file_is_refused_or_still_usable(path, seeds=range(150)):
    refused = 0
    for seed in seeds:
        harm(path, np.random.default_rng(seed))
        try:
            saved = load_front(path.parent)
            choice = pick(saved, best=saved.graph.weight_names[0])
            assert choice.summary().startswith("Tree")
            assert len(choice.to_frame()) == choice.to_networkx().number_of_edges() == 5
            assert len(saved.to_frame()) == len(saved)
        except InputError:
            refused += 1
    assert 0.5 * len(seeds) < refused < len(seeds)
