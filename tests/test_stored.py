"""What a release stored opens in every later one. Never regenerate the folders in stored/."""

import json
import pickle
import shutil
from functools import partial

import numpy as np
import pandas as pd
import pytest
from twins import ROOT

from edgebias import Graph, InputError
from edgebias.estimation import LogisticModel, estimate, fit, front, learn, load_model, predict
from edgebias.runtime import Mutation, compare, scaling, solve

STORED = ROOT / "tests/stored/format1"
UNITS = STORED / "units.csv"  # in unlike units, which format 1 never rescaled
RUNS = {
    "estimate": lambda count, **where: estimate(
        classes="CEG-INTINT", nodes=6, instances=count, **where
    ),
    "compare": lambda count, **where: compare(
        classes="CEG-INTINT", nodes=6, mutations="biased", iterations=50, runs=count, **where
    ),
    "scaling": lambda count, **where: scaling("G1m", 8, mutations="mixed", runs=count, **where),
}
ON_UNITS = {
    "front": partial(front, UNITS),
    "solve": partial(solve, UNITS, iterations=60),
    "compare_units": partial(compare, UNITS, mutations="tuned", iterations=20, runs=2),
    "estimate_units": partial(estimate, UNITS),
}
FORMAT_2 = ON_UNITS | {
    "compare_exact": partial(ON_UNITS["compare_units"], reference="exact"),
    "scaling": partial(RUNS["scaling"], 2),
    "learn": partial(learn, classes="CEG-INTINT", nodes=6, instances=6),
    "predict": partial(predict, UNITS, "ceg-rndrnd"),
}


def pieces(folder):
    """The scores of `learn` are left out: they are made again if the fit's last digits differ."""
    paths = (path for path in folder.glob("checkpoint/*") if not path.name.startswith("scores"))
    return {path.name: path.stat().st_mtime_ns for path in paths}


def read_table(path):
    """A logistic fit that runs off to an exponential stops at a huge β, which varies by processor.

    Its curve does not, and R² and the error hold that.
    """
    table = pd.read_csv(path)
    if path.name == "fits.csv":
        table.loc[(table["model"] == "logistic") & (table["beta"] > 1e4), "beta"] = np.inf
    return table


def assert_same_tables(folder, other, unknown=()):
    tables = [path for path in other.glob("*.csv") if path.name != "seconds.csv"]
    assert tables
    for path in tables:
        expected = read_table(path).drop(columns=list(unknown), errors="ignore")
        pd.testing.assert_frame_equal(
            read_table(folder / path.name)[list(expected)], expected, rtol=1e-3
        )


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_run_opens_whole_and_goes_on(tmp_path, name):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    before = pieces(folder)
    RUNS[name](2, out=folder, figures=False)
    assert_same_tables(folder, STORED / name)
    assert pieces(folder) == before != {}
    RUNS[name](3, out=folder, figures=False)
    record = json.loads((folder / "run.json").read_text())
    assert (record["format_version"], list(record["amounts"].values())[-1]) == (2, 3)
    RUNS[name](3, out=tmp_path / "at once", figures=False)
    assert_same_tables(folder, tmp_path / "at once", unknown=["exchanges"])
    if name == "compare":  # the stored runs did not count their exchanges
        assert list(pd.read_csv(folder / "runs.csv")["exchanges"].isna()) == [True, True, False]


@pytest.mark.parametrize("name", ON_UNITS)
def test_a_run_of_format_1_goes_on_without_rescaling(tmp_path, name):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    before = pieces(folder)
    for _ in range(2):  # the second time, the folder has format 2
        ON_UNITS[name](out=folder, figures=False)
        assert_same_tables(folder, STORED / name)
    assert pieces(folder) == before
    with pytest.raises(InputError, match="different run"):
        ON_UNITS[name](out=folder, scale="auto")


@pytest.mark.filterwarnings("ignore:.*--scale none")
@pytest.mark.parametrize("name", FORMAT_2)
def test_a_run_of_format_2_is_the_same_run(tmp_path, name):
    stored = STORED.with_name("format2") / name
    folder = shutil.copytree(stored, tmp_path / name)
    before = pieces(folder)
    FORMAT_2[name](out=folder, figures=False)
    if name != "solve":  # a bare solve may find better trees than it did
        assert_same_tables(folder, stored)
    assert pieces(folder) == before


def test_stored_estimates_fit_again(tmp_path):
    fit(shutil.copytree(STORED / "estimate", tmp_path / "run"), figures=False)
    assert_same_tables(tmp_path / "run", STORED / "estimate")


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("estimate/models/*")), ids=lambda path: path.stem
)
def test_a_stored_model_predicts_as_it_did(path):
    model, table = load_model(path), pd.read_csv(STORED / "estimate/estimates.csv")
    assert model.metadata_ == json.loads(path.read_text())
    assert model.score(table["rank"], table["probability"]) == pytest.approx(model.r2_)


def unpickled(name, folder="pickles"):
    """Those in pickles/ were made with 9c754a2, and those in pickles2/ with fc45c09."""
    return pickle.loads((ROOT / f"tests/stored/{folder}/{name}.pickle").read_bytes())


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
    # On a path, each edge dominates those after it.
    path = Graph(4, [(0, 1), (1, 2), (2, 3)], [(1, 1), (2, 2), (3, 3)])
    steered = 1 / (1 + np.exp((np.array([1, 2, 3]) / 4 - 1.2) / 0.3))
    assert Mutation(model=model).probabilities(path) == pytest.approx(steered / steered.sum())


def test_a_pickled_graph_keeps_its_columns_and_directions():
    graph = unpickled("graph", "pickles2")
    assert (graph.labels, graph.maximized) == (("mill", "dock", "farm", "yard"), ("uptime",))
    assert graph.coordinates.tolist() == [[0, 0], [1, 0], [0, 2], [3, 3]]
    result = front(graph, "exact", require="built", max_degree="ports")
    assert result.vectors.tolist() == [[7, 2.82], [12, 2.86]]


@pytest.mark.filterwarnings("ignore:.*--scale none")
def test_pickled_models_and_mutations_answer_as_they_did():
    graph, ranks = unpickled("graph", "pickles2"), np.array([1, 24, 60])
    answers = json.loads((ROOT / "tests/stored/pickles2/answers.json").read_text())
    curve = unpickled("curve", "pickles2")
    assert curve.predict(ranks) == pytest.approx(0.9 / (1 + np.exp((ranks / 20 - 1.2) / 0.3)))
    assert curve.max_degree_ is None
    stretched = 0.8 * np.exp(-((ranks / 30) ** 2))
    assert unpickled("custom", "pickles2").predict(ranks) == pytest.approx(stretched)
    assert unpickled("edge_model", "pickles2").predict(graph) == pytest.approx(
        answers["edge_model"]
    )
    for name, mutation in unpickled("mutations", "pickles2").items():
        assert mutation.probabilities(graph) == pytest.approx(answers["mutations"][name])
