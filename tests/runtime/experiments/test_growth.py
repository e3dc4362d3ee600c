"""A comparison gains contestants, sizes and graphs, and only what is missing runs."""

import shutil
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from twins import ROOT

from edgebias import Graph, InputError
from edgebias.generators import generate
from edgebias.runtime import Mutation, compare, random_tree
from edgebias.runtime._experiments import trials

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot reach p")
QUICK = {"iterations": 50, "runs": 1, "jobs": 1, "figures": False}
CLASS = {"classes": "CEG-INTINT", "nodes": 6, "mutations": "biased"}


def with_ports(nodes, seed):
    plain = generate("CEG-INTINT", nodes, seed=seed)
    return Graph(
        nodes, plain.ends, plain.weights, node_attributes={"ports": np.full(nodes, 2 + seed)}
    )


def restart(graph, tree, rng):
    return random_tree(graph, rng)


A, B, C = with_ports(6, 0), with_ports(6, 1), with_ports(7, 1)
OWN = Mutation(operator=restart)
# Each step's changes to the call. New members come first, so that the others move.
STEPS = {
    "contestants": [
        CLASS,
        {"mutations": ["uniform", OWN, "biased"]},
        {"algorithms": "nsga2,gsemo"},
        {"mutations": ["biased", "uniform", OWN]},
    ],
    "sizes": [CLASS | {"mutations": [OWN]}, {"nodes": [5, 6]}, {"instances": 2, "runs": 2}],
    "graphs": [{"graphs": [A], "mutations": "biased"}, {"graphs": [B, A, A]}, CLASS],
    "limits": [{"graphs": [A], "mutations": [OWN], "max_degree": "ports"}, {"graphs": [C, B, A]}],
}


def tables(folder):
    names = [*folder.glob("*.csv"), *folder.glob("summary.*")]
    return {path.name: path.read_bytes() for path in names if path.name != "seconds.csv"}


def counted_compare(**options):
    with patch.object(trials, "_run", wraps=trials._run) as run:
        return compare(**options), run.call_count


@pytest.mark.parametrize("name", STEPS)
def test_only_the_missing_runs_are_made_and_the_tables_are_a_fresh_runs(tmp_path, name):
    options, known = dict(QUICK), 0
    for step in STEPS[name]:
        options |= step
        result, made = counted_compare(**options, out=tmp_path / "grown")
        assert made == len(result.runs) - known
        known = len(result.runs)
    result.save(tmp_path / "grown", figures=False)
    assert counted_compare(**options, out=tmp_path / "grown")[1] == 0
    compare(**options, out=tmp_path / "fresh")
    assert tables(tmp_path / "grown") == tables(tmp_path / "fresh")


def test_nothing_can_be_dropped_or_changed(tmp_path):
    options = QUICK | CLASS | {"graphs": {"mine": A}, "mutations": "biased,uniform"}
    compare(**options, out=tmp_path)
    before = tables(tmp_path), (tmp_path / "run.json").read_bytes()
    changes = {
        "also has the mutation 'uniform'": {"mutations": "biased,mixed"},
        "the mutation 'biased' is not the same": {"temper": 0.5},
        "also has the contestant 'biased'": {"algorithms": "nsga2"},
        "also has the graph 'CEG-INTINT' with 6 nodes": {"nodes": 7},
        "the graph 'mine' with 6 nodes is not the same": {"graphs": {"mine": B}},
        "made without max_degree": {"max_degree": 3},
        "with iterations '50'": {"iterations": 60, "mutations": "biased,uniform,mixed"},
    }
    for message, change in changes.items():
        with pytest.raises(InputError, match=f"different run, .*{message}"):
            compare(**options | change, out=tmp_path)
    assert (tables(tmp_path), (tmp_path / "run.json").read_bytes()) == before


def test_a_comparison_of_the_first_release_grows(tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored/format1/compare", tmp_path / "run")
    options = QUICK | CLASS | {"runs": 2, "nodes": [5, 6], "mutations": "mixed,biased"}
    grown, made = counted_compare(**options, out=folder)
    assert made == 8 - 2
    fresh = compare(**options).runs.drop(columns="exchanges")  # which that release did not count
    pd.testing.assert_frame_equal(grown.runs[list(fresh)], fresh)


GROWN = QUICK | CLASS | {"nodes": [5, 6], "mutations": [OWN, "biased"], "max_degree": 3}


def test_a_stored_comparison_that_has_grown_opens_whole(tmp_path):
    """It began with "biased" on 6 nodes, and holds a trial of the operator."""
    stored = ROOT / "tests/stored/compare_grown"
    result, made = counted_compare(**GROWN, out=shutil.copytree(stored, tmp_path / "run"))
    assert made <= 2  # with another version of Python, the operator's two runs are checked
    pd.testing.assert_frame_equal(result.runs, pd.read_csv(stored / "runs.csv"))
