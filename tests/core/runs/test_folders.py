"""A folder holds one run, which can go on, and nothing else in it is touched."""

import json
from pkgutil import resolve_name
from unittest.mock import patch

import pytest

from edgebias import InputError
from edgebias._runs import Checkpoint, Run, inherited
from edgebias.estimation import estimate, front
from edgebias.generators import generate
from edgebias.runtime import compare, scaling

CALLS = {
    "estimate": lambda count, **more: estimate(
        classes="DEG-RNDRND", nodes=9, instances=count, **more
    ),
    "compare": lambda count, **more: compare(
        classes="DEG-RNDRND", nodes=9, mutations="mixed", iterations=500, runs=count, **more
    ),
    "scaling": lambda count, **more: scaling("G1", 8, mutations="mixed", runs=count, **more),
}
# For each command, something that it calls once for each graph or run.
ONCE_EACH = {
    "estimate": "edgebias.estimation._study.tally.stream",
    "compare": "edgebias.runtime._experiments.trials._run",
    "scaling": "edgebias.runtime._experiments.scaling_command.seeded_search",
}


def small(name, count, out, **more):
    return CALLS[name](count, out=out, jobs=1, figures=False, **more)


@pytest.mark.parametrize("name", CALLS)
def test_asking_for_more_reuses_what_is_done(tmp_path, tables, name):
    small(name, 45, tmp_path / "at once")
    small(name, 27, tmp_path / "in steps")
    with patch(ONCE_EACH[name], wraps=resolve_name(ONCE_EACH[name])) as counted:
        small(name, 45, tmp_path / "in steps")
    assert counted.call_count == 45 - 27
    assert tables(tmp_path / "in steps") == tables(tmp_path / "at once")
    with pytest.raises(InputError, match="more than the 27 asked for"):
        small(name, 27, tmp_path / "in steps")


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:200], lambda b: b[:-600] + b"?" * 9 + b[-591:]]
)
def test_a_damaged_piece_is_computed_again(tmp_path, tables, damage):
    small("estimate", 30, tmp_path)
    expected, piece = tables(tmp_path), tmp_path / "checkpoint/0-3.npz"
    piece.write_bytes(damage(piece.read_bytes()))
    assert Checkpoint(tmp_path).load("0-3") is None
    small("estimate", 30, tmp_path)
    assert tables(tmp_path) == expected


def test_a_different_run_needs_force_which_spares_other_files(tmp_path, tables):
    small("estimate", 3, tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "models/mine.json").write_text("mine")
    before = tables(tmp_path)
    with pytest.raises(InputError, match="with seed '0', not '1'.*--force"):
        small("estimate", 3, tmp_path, seed=1)
    with pytest.raises(InputError, match="made by `estimate`"):
        front(generate("CEG-RNDRND", 5)).save(tmp_path)
    assert tables(tmp_path) == before
    small("scaling", 3, tmp_path, force=True)
    assert set(tables(tmp_path)) == {"runs.csv", "summary.csv"}
    assert (tmp_path / "notes.txt").exists()
    assert [path.name for path in (tmp_path / "models").iterdir()] == ["mine.json"]


def test_files_of_no_run_and_runs_of_a_newer_format_are_not_overwritten(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match="belongs to no recorded run"):
        small("scaling", 3, tmp_path)
    (tmp_path / "run.json").write_text(json.dumps({"format": "edgebias run", "format_version": 99}))
    with pytest.raises(InputError, match="newer"):
        small("scaling", 3, tmp_path)
    assert (tmp_path / "runs.csv").read_text() == "mine"


def claim(folder, **settings):
    with Run("solve", settings).folder(folder, False):
        return json.loads((folder / "run.json").read_text())["settings"]


def test_a_setting_that_a_stored_run_lacks_is_what_it_implied(tmp_path):
    claim(tmp_path, seed=0, read_options={})
    unset = {"max_degree": None, "read_options": {"maximize": None}}
    assert claim(tmp_path, seed=0, scale="none", reference="grid", **unset)["scale"] == "none"
    for other in ({"scale": "auto"}, {"reference": "exact"}, {"max_degree": 3}):
        with pytest.raises(InputError, match=f"different run, .*with(out)? {next(iter(other))}"):
            claim(tmp_path, seed=0, **other)


def test_a_setting_left_open_goes_on_as_the_run_began(tmp_path):
    assert inherited(tmp_path, False, "scale", None, "auto") == "auto"
    claim(tmp_path, seed=0)
    assert inherited(tmp_path, False, "scale", None, "auto") == "none"
    assert inherited(tmp_path, False, "scale", "auto", "auto") == "auto"
    assert inherited(tmp_path, True, "scale", None, "auto") == "auto"
