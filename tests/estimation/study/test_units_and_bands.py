import json

import numpy as np
import pytest
from scipy.stats import beta

from edgebias import Graph, InputError, InputWarning
from edgebias.estimation import estimate, front
from edgebias.estimation._models import Curve, Key
from edgebias.generators import generate

GRAPHS = [generate("CEG-EUCRND", 30, seed=seed) for seed in range(12)]


def times(factors, **options):
    return [Graph(30, graph.ends, graph.weights * factors, **options) for graph in GRAPHS]


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3, 1e6])
def test_beta_does_not_depend_on_units(factor):
    with pytest.warns(InputWarning, match="In 12 graphs"):
        found = estimate(times([factor, 1]), jobs=1).model().beta_
    assert found == pytest.approx(estimate(GRAPHS, jobs=1).model().beta_, abs=0.03)


def test_the_note_comes_once_from_workers_and_from_a_stored_run(tmp_path):
    for jobs in (2, 1):
        with pytest.warns(InputWarning, match="--scale none") as notes:
            estimate(times([1e6, 1]), jobs=jobs, out=tmp_path, figures=False)
        assert len(notes) == 1


def test_a_stored_run_goes_on_as_it_began(tmp_path):
    options = {"out": tmp_path, "figures": False}
    first = estimate(times([1e6, 1]), scale="none", **options)
    assert first.fits["mean_trees"][0] < 5
    record = json.loads((tmp_path / "run.json").read_text())
    del record["settings"]["scale"]
    (tmp_path / "run.json").write_text(json.dumps(record | {"format_version": 1}))
    (tmp_path / "checkpoint/0-3.npz").unlink()
    assert estimate(times([1e6, 1]), **options).estimates.equals(first.estimates)
    with pytest.raises(InputError, match="different run"):
        estimate(times([1e6, 1]), scale="auto", **options)


def test_classes_by_name_are_never_rescaled():
    options = {"classes": "CEG-INT:1000000RND", "nodes": 10, "instances": 3}
    assert estimate(**options).estimates.equals(estimate(**options, scale="none").estimates)


@pytest.mark.parametrize("method", ["grid", "supported"])
def test_a_maximised_weight_is_a_negated_one(method):
    found = estimate(times([1, -1], maximized=["w2"])[:3], front=method).estimates
    assert found.equals(estimate(GRAPHS[:3], front=method).estimates)


def test_the_exact_front_of_three_weights():
    graph = generate("CEG-INTINTINT", 7)
    expected = front(graph, "exact").edges_frame().groupby("domination_number")["share"].mean()
    found = estimate(graph, front="exact", ranking="count").estimates["probability"]
    assert list(found) == pytest.approx(list(expected))


@pytest.mark.parametrize("name", ["CEG-RNDRND", "DEG-RNDRND"])
def test_the_band_covers_the_truth_with_five_graphs(name):
    options = {"classes": name, "nodes": 12, "statistic": "share,membership", "jobs": 1}
    keys = ["statistic", "rank"]
    truth = estimate(instances=2000, seed=1000, **options).estimates.set_index(keys)["probability"]
    covered, widths = [], []
    for seed in range(16):
        band = estimate(instances=5, seed=seed, **options).bands.dropna()
        band = band.join(truth.rename("truth"), keys).query("0.01 < truth < 0.99")
        covered += list(band["truth"].between(band["low"], band["high"]))
        widths += list(band["high"] - band["low"])
    assert 0.93 <= np.mean(covered) <= 0.995
    assert np.mean(widths) < 0.65


def test_the_band_of_a_proportion_is_jeffreys_interval():
    p, count = np.array([0.2, 0.6]), np.array([5, 5])
    error = np.sqrt(p * (1 - p) / (count - 1))
    band = Curve(Key("", 5, "order", "membership"), 2, np.array([1, 2]), p, error, count).band()
    np.testing.assert_allclose(band, beta.interval(0.95, 5 * p + 0.5, 5 * (1 - p) + 0.5))


def test_figures_say_what_they_show():
    def texts(instances, **options):
        figure = estimate(classes="CEG-RNDRND", nodes=20, instances=instances).figure(**options)
        (ax,) = figure.axes
        parts = [*figure.legends[0].texts, *ax.texts, ax.xaxis.label]
        return "\n".join(part.get_text() for part in parts)

    few = texts(5)
    assert "95% interval" in few
    assert "of 190)" in few
    many = texts(1500, families=True)
    assert "95% interval" not in many
    assert "logistic  0.99" in many


def test_summaries_keep_text_as_text_and_figures_can_be_left_out(tmp_path):
    study = estimate({"a_b|c%": GRAPHS[0]}, out=tmp_path, figures=False)
    assert r"a\_b\|c%" in (tmp_path / "summary.md").read_text(encoding="utf-8")
    latex = (tmp_path / "summary.tex").read_text(encoding="utf-8")
    assert r"a\_b\textbar{}c\%" in latex
    assert f"{study.model().beta_:.3f}" in latex
    assert not list(tmp_path.glob("*.p??"))
    study.save(tmp_path)
    assert len(list(tmp_path.glob("*.png"))) == len(list(tmp_path.glob("*.pdf"))) == 2
