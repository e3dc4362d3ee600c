"""A model's file and its display say what the model is."""

import json
import shutil
import subprocess

import numpy as np
import pytest
from sklearn.tree import DecisionTreeRegressor
from twins import ROOT

from edgebias.estimation import CustomModel, EdgeModel, LogisticModel, load_model
from edgebias.estimation._models import FAMILIES
from edgebias.estimation._models.edge.features import FEATURES, EdgeOrders, feature_slices
from edgebias.generators import generate

STORED = ROOT / "tests/stored"
RANKS = np.arange(1, 61)
VALUES = 0.8 * np.exp(-((RANKS / 25) ** 1.5))
needs_r = pytest.mark.skipif(shutil.which("Rscript") is None, reason="needs R")


def in_r(value):
    if isinstance(value, dict):
        return f"list({', '.join(f'{name} = {in_r(part)}' for name, part in value.items())})"
    return f"c({', '.join(map(repr, np.ravel(value).astype(float).tolist()))})"


def evaluated_in_r(cases, before=""):
    """Evaluate pairs of a formula and its variables."""
    lines = [f"cat(with({in_r(known)}, {formula}), '\\n')" for formula, known in cases]
    script = "\n".join(["options(digits = 15)", before, *lines])
    command = ["Rscript", "--default-packages=stats", "-"]
    done = subprocess.run(command, input=script, capture_output=True, text=True, check=True)
    return [list(map(float, line.split())) for line in done.stdout.splitlines()]


def line(t, height=1.0, fall=0.3):
    return height - fall * t


@needs_r
def test_r_gets_the_predictions_from_a_curves_file(tmp_path):
    curves = [*FAMILIES, line, DecisionTreeRegressor()]
    cases, expected = [], []
    for ranking, nodes in (("order", 40), ("level", 80)):  # both double the unit of the ranks
        for curve in curves:
            model = CustomModel(curve, 20, ranking).fit(RANKS, VALUES)
            model.save(tmp_path / "model.json")
            content = json.loads((tmp_path / "model.json").read_text())
            ranks = [2, 14, 80, 300]
            cases.append((content["formula"], content["parameters"] | {"r": ranks, "n": nodes}))
            expected.append(model.for_nodes(nodes).predict(ranks))
    found = evaluated_in_r(cases, "curve <- function(t, height, fall) height - fall * t")
    np.testing.assert_allclose(found, expected, rtol=1e-9)


@needs_r
def test_r_gets_the_chances_from_an_edge_models_file():
    model, graph = load_model("edge"), generate("DEG-RNDRND", 12)
    ((edges, features),) = feature_slices(graph, EdgeOrders(graph).under(np.ones(2)))
    content = model.metadata_
    known = {name: content[name] for name in ("intercept", "coefficients")} | features._asdict()
    (found,) = evaluated_in_r([(content["formula"], known)])
    np.testing.assert_allclose(found, model.predict_direction(graph, [1, 1])[edges], rtol=1e-9)
    assert set(FEATURES) < set(content["meaning"])


def test_a_file_says_what_its_rank_and_its_value_mean():
    def total(graph):
        return graph.weights.sum(axis=1)

    words = {"order": "ties broken", "count": "number, which", "level": "level", total: "total"}
    for ranking, word in words.items():
        model = LogisticModel(20, ranking, "membership").fit(RANKS, VALUES)
        assert word in model.metadata_["meaning"]["r"]
        assert "at least one tree" in model.metadata_["meaning"]["formula"]


@pytest.mark.parametrize("name", ["limited_model1", "edge_model1"])
def test_saving_an_older_file_adds_the_explanation_and_nothing_else(tmp_path, name):
    path = STORED / name / "model.json"
    load_model(path).save(tmp_path / "model.json")
    saved = json.loads((tmp_path / "model.json").read_text())
    assert saved.pop("formula") and saved.pop("meaning")
    assert saved == json.loads(path.read_text())


def test_stored_files_with_an_explanation_open():
    curve = STORED / "explained_models1/curve.json"
    beta, scale, shape = json.loads(curve.read_text())["parameters"].values()
    expected = beta * np.exp(-((RANKS / 50 / scale) ** shape))
    assert load_model(curve).predict(RANKS) == pytest.approx(expected)
    edge = curve.with_name("edge.json")
    assert list(load_model(edge).coef_) == [*json.loads(edge.read_text())["coefficients"].values()]


def test_a_notebook_shows_the_parameters():
    model = LogisticModel(20).fit(RANKS, 0.9 / (1 + np.exp((RANKS / 20 - 1.25) / 0.3)))
    shown = model._repr_mimebundle_()
    assert "midpoint: 1.25" in shown["text/plain"] and "<td>1.25</td>" in shown["text/html"]
    assert "<td>short_cycle</td>" in load_model("edge")._repr_html_()
    assert "values, from" in CustomModel("empirical", 20).fit(RANKS, VALUES)._repr_html_()
    for unfitted in (LogisticModel(20), EdgeModel()):
        assert "not yet" in unfitted._repr_html_()
