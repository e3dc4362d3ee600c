import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit
from sklearn.base import clone
from sklearn.ensemble import RandomForestRegressor
from sklearn.isotonic import IsotonicRegression
from sklearn.linear_model import LinearRegression
from sklearn.neighbors import KNeighborsRegressor
from sklearn.tree import DecisionTreeRegressor
from twins import ROOT

from edgebias import Graph, InputError, InputWarning
from edgebias.estimation import CustomModel, LogisticModel, estimate, fit, front, load_model
from edgebias.estimation._models import FAMILIES, as_fitted, own_identity
from edgebias.generators import generate
from edgebias.runtime import Mutation, solve

SMALL = {"classes": "DEG-RNDRND", "nodes": 20, "instances": 10, "figures": False}
GRAPH = generate("DEG-RNDRND", 40, seed=9)
RANKS = np.arange(1.0, 50)


def total(graph):
    return graph.weights.sum(axis=1)


def hill(t, half=1.0, power=2.0):
    return 1 / (1 + (t / half) ** power)


def normalised(values):
    return pytest.approx(values / values.sum())


def test_an_own_ranking_is_tallied_by_its_definition_and_steers():
    graphs = [generate("CEG-RNDRND", 8, seed=seed) for seed in range(6)]
    study = estimate(graphs, ranking=["order", total])
    expected = np.mean([front(g).shares()[np.argsort(total(g))] for g in graphs], axis=0)
    assert list(study.estimates.query("ranking == 'total'")["probability"]) == pytest.approx(
        expected
    )
    assert study.estimates.query("ranking == 'order'").equals(estimate(graphs).estimates)

    model = study.model("logistic", ranking=total)
    by_edge = model.for_nodes(40).predict(total(GRAPH).argsort().argsort() + 1)
    assert Mutation(model=model).probabilities(GRAPH) == normalised(by_edge)
    assert solve(GRAPH, model=model, iterations=200).iterations == 200


def test_a_ranking_sees_the_users_own_signs():
    flipped = Graph(40, GRAPH.ends, GRAPH.weights * [1, -1], maximized=["w2"])
    found = estimate(flipped, ranking={"total": lambda g: g.weights @ [1, -1]}).estimates
    assert found.equals(estimate(GRAPH, ranking=total).estimates)


@pytest.mark.parametrize(
    ("ranking", "message"),
    [
        (lambda g: g.weights, "one number for each"),
        (lambda g: np.full(g.edges, np.nan), "NaN"),
        (lambda g: "best", "array of numbers"),
    ],
)
def test_a_bad_ranking_fails_before_anything_is_written(tmp_path, ranking, message):
    with pytest.raises(InputError, match=message):
        estimate(**SMALL, ranking=ranking, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_own_curves_and_regressors_are_fitted_in_a_study():
    study = estimate(**SMALL, model=[hill, IsotonicRegression(increasing=False)])
    ranks, p = study.estimates[["rank", "probability"]].to_numpy().T
    expected = curve_fit(hill, ranks / 20, p)[0]
    assert list(study.model(hill).parameters_.values()) == pytest.approx(expected, rel=1e-3)
    falling, model = IsotonicRegression(increasing=False), study.model("IsotonicRegression")
    assert model.predict(ranks) == pytest.approx(falling.fit_transform(ranks, p))
    assert model.for_nodes(40).predict(2 * ranks) == pytest.approx(model.predict(ranks))
    assert (study.fits["holdout_rmse"] > study.fits["rmse"]).all()


def test_own_ideas_travel_to_workers_and_depend_on_the_seed_alone(tmp_path):
    ideas = {
        "ranking": lambda graph: graph.weights.max(axis=1).round(-1),
        "model": {"forest": RandomForestRegressor(3), "line": lambda t, a, b: a - b * t},
    }
    for jobs in (1, 2):
        study = estimate(**SMALL, **ideas, jobs=jobs, out=tmp_path / str(jobs))
    assert (tmp_path / "1/fits.csv").read_bytes() == (tmp_path / "2/fits.csv").read_bytes()
    again = fit(tmp_path / "2", model=ideas["model"], jobs=2, figures=False)
    pd.testing.assert_frame_equal(again.fits, study.fits)
    with pytest.raises(InputError, match="needs the function of its ranking"):
        Mutation(model=again.model()).probabilities(GRAPH)
    with pytest.warns(InputWarning, match="lacks your own forest, line"):
        fit(tmp_path / "2", figures=False)


def test_runs_with_other_own_code_are_told_apart(tmp_path):
    def by(table):
        return lambda graph: graph.weights[:, table["column"]]

    options = SMALL | {
        "out": tmp_path,
        "ranking": by({"column": 0}),
        "model": KNeighborsRegressor(),
    }
    estimate(**options)
    estimate(**options | {"ranking": by({"column": 0}), "model": KNeighborsRegressor()})
    for change in ({"ranking": by({"column": 1})}, {"model": KNeighborsRegressor(2)}):
        with pytest.raises(InputError, match="different run"):
            estimate(**options | change)


def test_an_identity_follows_code_and_constants():
    def times(factor):
        return lambda t: factor * t

    things = [times(1), times(2), lambda t: t + 1, lambda t: t + 2, partial(hill, power=3), hill]
    assert len(set(map(own_identity, things))) == len(things)
    assert own_identity(times(1)) == own_identity(things[0])
    trees = [DecisionTreeRegressor().fit(RANKS[:, None], base**RANKS) for base in (0.9, 0.8, 0.9)]
    first, second, third = (json.dumps(as_fitted(tree).record()) for tree in trees)
    assert first == third != second


def test_a_fitted_regressor_or_a_plain_function_steers():
    graph = Graph(4, [(0, 1), (1, 2), (2, 3)], [(3, 3), (1, 1), (2, 2)])
    line = LinearRegression().fit(pd.DataFrame({"rank": [1, 2]}), [0.75, 0.25])
    assert Mutation(model=line).probabilities(graph) == pytest.approx([0, 0.75, 0.25])
    assert Mutation(model=hill).probabilities(graph) == normalised(hill(np.array([3, 1, 2]) / 4))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (LinearRegression(), "not fitted"),
        (LogisticModel(5), "not fitted"),
        (LinearRegression, "not the class"),
        (LinearRegression().fit(np.eye(2), [0, 1]), "2 columns"),
        (IsotonicRegression().fit([1, 2], [0, 1]), "gives nan at rank"),
        (lambda t, a: a * t, "no value for a"),
        (lambda t: t[:2], "one number for each rank"),
        (7, "model must be"),
    ],
)
def test_models_that_cannot_steer(model, message):
    with pytest.raises(InputError, match=message):
        Mutation(model=model).probabilities(GRAPH)


def test_a_saved_model_says_which_functions_it_needs(tmp_path):
    model = clone(CustomModel(hill, 20, ranking=total)).fit(RANKS, hill(RANKS / 20, 1.5, 3))
    model.save(path := tmp_path / "m.json")
    for given in ({}, {"curve": hill}):
        with pytest.raises(InputError, match=r"load_model\(path, curve=hill, ranking=total\)"):
            load_model(path, **given)
    with pytest.raises(InputError, match="holds no code"):
        Mutation(model=path)
    with pytest.raises(InputError, match="is not the curve"):
        load_model(path, ranking=total, curve=lambda t, half, power: half * t**power)
    with pytest.warns(InputWarning, match="fitted with the ranking 'total'"):
        load_model(path, ranking=lambda graph: graph.weights[:, 0], curve=hill)
    expected = Mutation(model=model).probabilities(GRAPH)
    for again in (load_model(path, ranking=total, curve=hill), pickle.loads(pickle.dumps(model))):
        assert np.array_equal(Mutation(model=again).probabilities(GRAPH), expected)


def test_a_saved_regressor_is_a_table_that_needs_nothing(tmp_path):
    model = CustomModel(DecisionTreeRegressor(max_depth=3), 20).fit(RANKS, 0.9**RANKS)
    model.save(tmp_path / "m.json")
    ranks = np.arange(1, 80)
    assert load_model(tmp_path / "m.json").predict(ranks) == pytest.approx(model.predict(ranks))


def test_a_stored_model_with_own_code_predicts_as_it_did():
    path = ROOT / "tests/stored/own_model1/model.json"
    model = load_model(path, ranking=total, curve=hill)
    assert model.metadata_ == json.loads(path.read_text())
    assert model.predict(RANKS) == pytest.approx(hill(RANKS / 20, 1.5, 3))


def test_one_line_in_the_table_adds_a_family(tmp_path, monkeypatch):
    monkeypatch.setitem(FAMILIES, "twin", FAMILIES["logistic"])
    study = estimate(**SMALL, jobs=1, out=tmp_path)
    model = load_model(next(tmp_path.glob("models/*_twin.json")))
    assert np.array_equal(model.predict(RANKS), study.model("logistic").predict(RANKS))
    assert clone(model).fit(RANKS, model.predict(RANKS)).r2_ == pytest.approx(1)
