"""p(r) under a degree limit, and the record of that limit."""

import json

import numpy as np
import pandas as pd
import pytest
from twins import ROOT, allowed_networks, exact_totals, nondominated

from edgebias import Graph, InputError
from edgebias.estimation import estimate, fit, load_model, rank_edges
from edgebias.generators import generate

# The three light edges form a star, so a path has to take a heavy one.
STAR = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]


def star(ports):
    return Graph(4, STAR, [1, 2, 3, 10, 20, 30], node_attributes={"ports": ports})


@pytest.mark.parametrize("front", ["sweep", "exact"])
@pytest.mark.parametrize(
    ("limit", "expected"),
    [(3, [1, 1, 1, 0, 0, 0]), (2, [1, 0, 1, 1, 0, 0]), ("ports", [1, 0, 0, 1, 1, 0])],
)
def test_one_weight_by_hand(front, limit, expected):
    study = estimate(star([1, 3, 3, 3]), max_degree=limit, front=front)
    assert list(study.estimates["probability"]) == expected


def test_the_exact_front_gives_the_shares_of_brute_force():
    graph, none = generate("CEG-RNDRND", 6, seed=1), np.zeros(15, bool)
    trees = {exact_totals(graph, tree): tree for tree in allowed_networks(graph, none, none, 2)}
    best = [trees[point] for point in nondominated(trees)]
    shares = pd.Series(np.bincount(np.ravel(best), minlength=15) / len(best))
    found = estimate(graph, max_degree=2, front="exact", ranking="count").estimates["probability"]
    assert list(found) == pytest.approx(list(shares.groupby(rank_edges(graph, "count")).mean()))


def test_the_limit_stays_with_the_run_its_tables_and_its_models(cli, tmp_path):
    study = ["estimate", "--class", "CEG-RNDRND", "--nodes", 8, "--no-figures", "--out", "out"]
    assert "--max-degree 2" in cli(*study, "--instances", 3, "--max-degree", 2).stdout
    cli(*study, "--instances", 24, "--max-degree", 2)
    assert "max_degree" in cli(*study, "--instances", 24, "--max-degree", 3, status=2).stderr
    at_once = estimate(classes="CEG-RNDRND", nodes=8, instances=24, max_degree=2)
    saved = pd.read_csv(tmp_path / "out/estimates.csv")
    assert list(saved["probability"]) == pytest.approx(list(at_once.estimates["probability"]))
    (tmp_path / "out/run.json").unlink()
    assert set(fit(tmp_path / "out", figures=False).fits["max_degree"]) == {2}
    assert {load_model(path).max_degree_ for path in tmp_path.glob("out/models/*")} == {2}
    assert "degree ≤ 2" in at_once.plot().get_title()


def test_other_limits_in_the_same_column_make_another_run(tmp_path):
    estimate(star([1, 3, 3, 3]), max_degree="ports", out=tmp_path, figures=False)
    with pytest.raises(InputError, match="different run"):
        estimate(star([2, 3, 3, 3]), max_degree="ports", out=tmp_path, figures=False)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (Graph(4, STAR[:3], [1, 2, 3]), {"max_degree": 2}, "graph 0 at n = 4: No tree keeps"),
        (star([3] * 4), {"max_degree": "plugs"}, "'plugs' is neither"),
        (generate("CEG-RNDRND", 5), {"max_degree": 2, "front": "supported"}, "cannot honour"),
    ],
)
def test_a_limit_that_cannot_be_kept_is_refused(graph, options, message):
    with pytest.raises(InputError, match=message):
        estimate(graph, **options)


def test_a_stored_model_keeps_its_limit(tmp_path):
    path = ROOT / "tests/stored/limited_model1/model.json"
    model = load_model(path)
    assert (model.max_degree_, model.for_nodes(30).max_degree_) == (2, 2)
    assert model.metadata_ == json.loads(path.read_text())
