import json

import numpy as np
import pytest
from scipy.optimize import curve_fit
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import KFold, cross_val_score

from edgebias import InputError, estimation
from edgebias.estimation import EmpiricalModel, PaperModel, estimate, load_model

RANKS = np.arange(1, 401)
FORMULAS = {
    "PaperModel": (lambda t, beta: beta * (49 / 50) ** (50 * t), [0.8]),
    "ExponentialModel": (lambda t, beta, rate: beta * np.exp(-rate * t), [0.7, 0.6]),
    "StretchedModel": (lambda t, beta, s, g: beta * np.exp(-((t / s) ** g)), [0.9, 1.5, 2.5]),
    "LogisticModel": (lambda t, beta, m, s: beta / (1 + np.exp((t - m) / s)), [0.9, 1.2, 0.3]),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_fits_agree_with_curve_fit(name):
    formula, truth = FORMULAS[name]
    noisy = formula(RANKS / 50, *truth) + np.random.default_rng(0).normal(0, 0.02, len(RANKS))
    model = getattr(estimation, name)(nodes=50).fit(RANKS, noisy)
    expected = curve_fit(formula, RANKS / 50, noisy, truth)[0]
    assert list(model.parameters_.values()) == pytest.approx(expected, rel=1e-4)
    assert model.r2_ == pytest.approx(model.score(RANKS[:, None], noisy))


@pytest.mark.parametrize("name", [*FORMULAS, "EmpiricalModel"])
def test_models_are_regressors_that_save_and_load(tmp_path, name):
    model, values = getattr(estimation, name)(50, ranking="count"), 0.8 * 0.98**RANKS
    with pytest.raises(NotFittedError):
        model.predict(RANKS)
    folds = KFold(4, shuffle=True, random_state=0)
    assert cross_val_score(clone(model), RANKS[:, None], values, cv=folds).min() > 0.99
    model.fit(RANKS, values).for_nodes(80).save(tmp_path / "m.json")
    loaded = load_model(tmp_path / "m.json")
    assert (type(loaded), loaded.ranking, loaded.nodes) == (type(model), "count", 80)
    assert np.array_equal(loaded.predict(RANKS), model.for_nodes(80).predict(RANKS))


@pytest.mark.parametrize("ranking", ["order", "level"])
def test_a_model_carries_over_to_another_size(ranking):
    study = estimate(classes="DEG-RNDRND", nodes=[50, 200], instances=200, ranking=ranking)
    large = study.estimates.query("nodes == 200")
    carried = study.model("logistic", nodes=50).for_nodes(200)
    assert carried.score(large["rank"], large["probability"]) > 0.95


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "newer.*Upgrade"),
        ({"format_version": "1"}, "not an edgebias model"),
        ({"family": "cubic"}, "its family is 'cubic'"),
        ({"family": ["paper"]}, "its family"),
        ({"ranking": None}, "its ranking"),
        ({"nodes": 1}, "'nodes'"),
        ({"parameters": {}}, "'beta' must be a positive number"),
        ({"parameters": {"beta": float("nan")}}, "'beta'"),
        ({"parameters": {"beta": -1}}, "'beta'"),
        ({"family": "empirical", "parameters": {"t": [1, 2], "p": [0, 0]}}, "not all 0"),
        ({"family": "empirical", "parameters": {"t": [1, 2], "p": [1]}}, "one length"),
    ],
)
def test_damaged_models(tmp_path, change, message):
    content = PaperModel(50).fit(RANKS, 0.98**RANKS).metadata_
    (tmp_path / "m.json").write_text(json.dumps(content | change))
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "m.json")


@pytest.mark.parametrize("text", ["", '{"format": "edgeb', "[1]", "[" * 100_000])
def test_files_that_are_no_models(tmp_path, text):
    (tmp_path / "m.json").write_text(text)
    with pytest.raises(InputError, match="not an edgebias model"):
        load_model(tmp_path / "m.json")


def test_bad_data():
    with pytest.raises(InputError, match="one of ceg-eucrnd"):
        load_model("ceg")
    with pytest.raises(InputError, match="positive"):
        EmpiricalModel(5).fit([0, 1], [1, 1])


@pytest.mark.parametrize("name", [*FORMULAS, "EmpiricalModel"])
def test_after_set_params_a_model_saves_what_it_predicts(tmp_path, name):
    model = getattr(estimation, name)(50).fit(RANKS, 0.8 * 0.98**RANKS)
    expected = model.for_nodes(200).predict(RANKS)
    model.set_params(nodes=200).save(tmp_path / "m.json")
    loaded = load_model(tmp_path / "m.json")
    assert np.array_equal(model.predict(RANKS), expected)
    assert np.array_equal(loaded.predict(RANKS), expected)
    assert (model.metadata_["nodes"], loaded.metadata_["fit"]["fitted_nodes"]) == (200, 50)


@pytest.mark.parametrize(
    "change", [{"ranking": "level"}, {"statistic": "membership"}, {"nodes": 1}]
)
def test_other_changes_after_the_fit_are_refused(tmp_path, change):
    model = PaperModel(50).fit(RANKS, 0.98**RANKS).set_params(**change)
    for use in (lambda: model.predict(RANKS), lambda: model.save(tmp_path / "m.json")):
        with pytest.raises(InputError, match="Fit it again|at least 2"):
            use()
