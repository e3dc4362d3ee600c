"""What a release stored opens in every later one. Never regenerate the folders in stored/."""

import json
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from twins import ROOT

from edgebias import Graph
from edgebias.estimation import LogisticModel, estimate, fit, front, load_model
from edgebias.runtime import Mutation, compare, scaling

STORED = ROOT / "tests/stored/format1"
RUNS = {
    "estimate": lambda out, count: estimate(
        classes="CEG-INTINT", nodes=6, instances=count, out=out
    ),
    "compare": lambda out, count: compare(
        classes="CEG-INTINT", nodes=6, mutations="biased", iterations=50, runs=count, out=out
    ),
    "scaling": lambda out, count: scaling("G1m", 8, mutations="mixed", runs=count, out=out),
}


def assert_same_tables(folder, other):
    tables = list(other.glob("*.csv"))
    assert tables
    for path in tables:
        expected = pd.read_csv(path)
        pd.testing.assert_frame_equal(
            pd.read_csv(folder / path.name)[list(expected)], expected, rtol=1e-3
        )


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_run_opens_whole_and_goes_on(tmp_path, name):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    pieces = {path: path.stat().st_mtime_ns for path in folder.glob("checkpoint/*")}
    RUNS[name](folder, 2)
    assert_same_tables(folder, STORED / name)
    assert {path: path.stat().st_mtime_ns for path in folder.glob("checkpoint/*")} == pieces != {}
    RUNS[name](folder, 3)
    assert list(json.loads((folder / "run.json").read_text())["amounts"].values())[-1] == 3


def test_stored_estimates_fit_again(tmp_path):
    fit(shutil.copytree(STORED / "estimate", tmp_path / "run"))
    assert_same_tables(tmp_path / "run", STORED / "estimate")


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("estimate/models/*")), ids=lambda path: path.stem
)
def test_a_stored_model_predicts_as_it_did(path):
    model, table = load_model(path), pd.read_csv(STORED / "estimate/estimates.csv")
    assert model.metadata_ == json.loads(path.read_text())
    assert model.score(table["rank"], table["probability"]) == pytest.approx(model.r2_)


def unpickled(name):
    """These were pickled with 9c754a2."""
    return pickle.loads((ROOT / f"tests/stored/pickles/{name}.pickle").read_bytes())


def test_a_pickled_graph_loads():
    graph, weights = unpickled("graph"), [(1, 9), (4, 4), (9, 1)]
    names = {"labels": ["mill", "dock", "farm"], "weight_names": ["cost", "risk"]}
    assert graph == Graph(3, [(0, 1), (1, 2), (0, 2)], weights, **names)
    assert graph.coordinates.tolist() == [[0, 0], [1, 0], [0, 2]]
    assert front(graph, "exact").vectors.tolist() == [[5, 13], [10, 10], [13, 5]]


def test_a_pickled_model_predicts_saves_and_steers(tmp_path):
    model, ranks = unpickled("model"), np.array([1, 24, 60])
    assert (type(model), model.nodes, model.ranking) == (LogisticModel, 20, "count")
    expected = 0.9 / (1 + np.exp((ranks / 20 - 1.2) / 0.3))
    assert model.predict(ranks) == pytest.approx(expected)
    model.save(tmp_path / "model.json")
    assert load_model(tmp_path / "model.json").predict(ranks) == pytest.approx(expected)
    assert Mutation(model=model).probabilities(unpickled("graph")) == pytest.approx([1 / 3] * 3)
