import json
import pickle

import networkx as nx
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.metrics import r2_score
from sklearn.model_selection import cross_val_score
from twins import ROOT, random_graph

from edgebias import Graph, InputError
from edgebias.estimation import EdgeModel, front, load_model
from edgebias.estimation._models import as_edge_fit, as_fitted, direction_units
from edgebias.estimation._models.edge import features
from edgebias.estimation._models.edge.directions import _nearest_powers
from edgebias.estimation._models.edge.edge_fit import _likeliest
from edgebias.generators import PAPER_CLASSES, generate

SHIPPED = load_model("edge")


def plain_features(graph, order):
    lighter, rows = nx.MultiGraph(), []
    lighter.add_nodes_from(range(graph.nodes))
    met = {node: [] for node in lighter}
    for rank, (u, v) in enumerate(graph.ends[order].tolist(), 1):
        degrees = sorted(len(met[end]) for end in (u, v))
        reaches = sorted(sum(len(met[near]) - 1 for near in met[end][:6]) for end in (u, v))
        from_v = {*met[v][:6], *(far for near in met[v][:6] for far in met[near][:6])}
        cycle = degrees[0] >= 6 or bool(degrees[0] and from_v & {u, *met[u][:6]})
        if max(map(len, met.values())) <= 6 and degrees[0] < 6:
            assert cycle == (v in nx.single_source_shortest_path_length(lighter, u, 3))
        logs = np.log1p([2 * rank / graph.nodes, *degrees, *reaches])
        rows.append([*logs, degrees[0] == 0, reaches[0] == 0, cycle])
        lighter.add_edge(u, v)
        met[u].append(v)
        met[v].append(u)
    return rows


@pytest.mark.parametrize("kind", ["integers", "equal", "signed"])
def test_features_and_ties_follow_their_definition(monkeypatch, kind):
    monkeypatch.setattr(features, "_SLICE", 7)
    graphs = [random_graph(seed, kind, nodes=12) for seed in range(8)]
    for graph in [*graphs, generate("CEG-INT:3INT:3", 14)]:
        cost = 2 * graph.weights[:, 0] + graph.weights[:, 1]
        expected = sorted(range(graph.edges), key=lambda e: (cost[e], *graph.weights[e], e))
        order = features.EdgeOrders(graph).under(np.array([2.0, 1.0]))
        assert order.tolist() == expected
        found = np.hstack([part for _, part in features.feature_slices(graph, order)])
        np.testing.assert_allclose(found.T, plain_features(graph, order))


@pytest.mark.parametrize(
    "name", [*PAPER_CLASSES, "DEG-EUCRNDRND", "CEG-COR:-1", "DEG-INT:5INT:5", "DEG-RND"]
)
def test_the_shipped_model_explains_single_edges_at_four_times_its_size(name):
    graph = generate(name, 200, seed=424242)
    predicted = SHIPPED.predict(graph)
    assert r2_score(front(graph).shares(), predicted) > 0.9
    assert predicted.sum() == pytest.approx(199)


def test_chances_meet_the_minimum_tree_of_a_direction():
    graph = generate("DEG-RNDRND", 300, seed=5)
    costs = [(*ends, {"weight": w @ [1, 3]}) for ends, w in zip(graph.ends.tolist(), graph.weights)]
    tree = nx.minimum_spanning_tree(nx.Graph(costs))
    inside = [tree.has_edge(u, v) for u, v, _ in costs]
    chances = SHIPPED.predict_direction(graph, [1, 3])
    assert np.mean((chances > 0.5) == inside) > 0.95
    assert 0 < chances.min() < chances.max() < 1
    with pytest.raises(InputError, match="2 numbers from 0"):
        SHIPPED.predict_direction(graph, [1, -1])


@pytest.mark.parametrize("factor", [1e-6, 1e3, 1e80])
def test_units_and_signs_do_not_matter(factor):
    graph = generate("DEG-RNDRND", 100, seed=6)
    other = Graph(100, graph.ends, graph.weights * [-factor, 1], maximized=["w1"])
    assert r2_score(SHIPPED.predict(graph), SHIPPED.predict(other)) > 0.99
    units = direction_units(other)
    assert 0.4 < units[0] * factor / units[1] < 2.5


def test_a_prohibitive_edge_does_not_set_the_units():
    graph = generate("DEG-RNDRND", 60)
    weights = graph.weights.copy()
    weights[0] = 1e15, 0
    assert np.ptp(np.log2(direction_units(Graph(60, graph.ends, weights)))) <= 1


@pytest.mark.parametrize("kind", ["equal", "extremes", "signed"])
@pytest.mark.parametrize("objectives", [1, 2, 4])
def test_odd_graphs_get_shares_that_sum_to_a_tree(kind, objectives):
    for nodes in (2, 3, 9):
        predicted = SHIPPED.predict(random_graph(1, kind, nodes=nodes, objectives=objectives))
        assert predicted.sum() == pytest.approx(nodes - 1)
        assert 0 <= predicted.min() <= predicted.max() <= 1


def test_it_is_an_estimator_whose_samples_are_graphs(tmp_path):
    graphs = [generate("DEG-RNDRND", 30, seed=seed) for seed in range(6)]
    model = EdgeModel(directions=4, C=0.5)
    with pytest.raises(NotFittedError):
        model.predict(graphs[0])
    assert cross_val_score(clone(model), graphs, cv=2).min() > 0.9
    model.fit(graphs).save(tmp_path / "m.json")
    for again in (load_model(tmp_path / "m.json"), pickle.loads(pickle.dumps(model))):
        assert again.get_params() == model.get_params()
        assert np.array_equal(again.predict(graphs[:2]), model.predict(graphs[:2]))
    with pytest.raises(InputError, match="nothing to learn"):
        EdgeModel().fit(Graph(3, [(0, 1), (1, 2)], [1, 2]))


def test_each_kind_of_model_is_refused_where_the_other_is_needed():
    with pytest.raises(InputError, match="--mutation guided"):
        as_fitted(SHIPPED)
    with pytest.raises(InputError, match="needs an edge model"):
        as_edge_fit("ceg-rndrnd")


def test_a_folder_named_edge_is_opened_by_its_name_but_is_never_the_default(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    EdgeModel().fit(generate("DEG-RNDRND", 20)).save("edge/model.json")
    assert load_model("edge").intercept_ != as_edge_fit().intercept == SHIPPED.intercept_


def test_a_stored_edge_model_predicts_as_it_did():
    """Never regenerate these files: they pin the format and the meaning of each feature."""
    folder = ROOT / "tests/stored/edge_model1"
    model, case = load_model(folder), json.loads((folder / "chances.json").read_text())
    assert model.metadata_ == json.loads((folder / "model.json").read_text())
    graph = Graph(case["nodes"], case["ends"], case["weights"])
    assert model.predict_direction(graph, case["direction"]) == pytest.approx(case["chances"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "newer.*Upgrade"),
        ({"intercept": "1"}, "'intercept' must be a number"),
        ({"intercept": 1e200}, "'intercept' must be a number"),
        ({"coefficients": {"graph_rank": 1}}, "must name exactly"),
        ({"training": None}, "'training'"),
    ],
)
def test_damaged_edge_models(tmp_path, change, message):
    (tmp_path / "m.json").write_text(json.dumps(SHIPPED.metadata_ | change))
    with pytest.raises(InputError, match=message):
        load_model(tmp_path / "m.json")


def test_ties_and_the_ratio_of_a_grids_lengths_are_settled_by_rule():
    assert list(_likeliest(np.tile([0.5, 0.2, 0.5, 0.9], 50), 52)[-2:]) == [0, 2]
    spreads = np.exp(np.random.default_rng(0).uniform(-600, 200, 500))
    assert list(_nearest_powers(spreads)) == list(
        np.rint(np.log2(spreads.max()) - np.log2(spreads))
    )
    assert list(_nearest_powers(np.array([1, 2**0.5]))) == [0, 0]
    assert list(_nearest_powers(np.array([1, np.nextafter(2**0.5, 2)]))) == [1, 0]
