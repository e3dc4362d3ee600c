import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import WEIGHT_KINDS, random_graph

from edgebias import Graph, InputError, InputWarning, as_graph
from edgebias._graph import components, minimised, signs
from edgebias._kernels.compiling import kernel
from edgebias._kernels.sums import PARTIALS, rounded_sum
from edgebias.fronts.trees.totals import Summands

ENDS = [(0, 1), (1, 2), (0, 2)]
WEIGHTS = [(1, 4), (2, 2), (4, 1)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, [], []), "at least 2"),
        ((3, [], []), "no edges"),
        ((4, ENDS, WEIGHTS), "not connected.*'0' to '3'"),
        ((3, [(0, 1), (1, 1), (1, 2)], WEIGHTS), "self-loop"),
        ((3, [(0, 1), (1, 3), (1, 2)], WEIGHTS), "from 0 to 2"),
        ((3, [(0, 1), (1, 1.5), (1, 2)], WEIGHTS), "node numbers"),
        ((3, ENDS, WEIGHTS[:2]), "one row for each"),
        ((3, ENDS, [(1, 4), (2, math.nan), (4, 1)]), "'w2' of edge '1'-'2' is nan"),
        ((3, ENDS, [(1, 4), (2, math.inf), (4, 1)]), "finite"),
        ((3, ENDS, [("a", 4), (2, 2), (4, 1)]), "numbers"),
        ((3, ENDS, WEIGHTS, "aab"), "distinct names"),
        ((10**9, ENDS, WEIGHTS), "limit"),
    ],
)
def test_bad_graphs_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Graph(*arguments)


def test_a_graph_is_a_frozen_value():
    weights = np.array(WEIGHTS, float)
    graph = Graph(3, ENDS, weights)
    weights[0] = 9
    copy = pickle.loads(pickle.dumps(graph))
    assert graph == copy == Graph(3, ENDS, WEIGHTS) != Graph(3, ENDS, weights)
    assert hash(graph) == hash(copy)
    with pytest.raises(ValueError, match="read-only"):
        copy.weights[0, 0] = 5
    with pytest.raises(AttributeError):
        graph.nodes = 4


def test_networkx_keeps_labels_names_and_positions():
    network = nx.Graph()
    network.add_edge((0, 0), "b", cost=1, risk=0, name="high street")
    network.add_edge("b", 7, cost=-2.5, risk=3, name="low street")
    nx.set_node_attributes(network, {(0, 0): (0, 0), "b": (1, 1), 7: (2, 0)}, "pos")
    back = as_graph(network).to_networkx()
    assert dict(back.nodes(data="pos")) == dict(network.nodes(data="pos"))
    assert back.edges["b", 7] == {"cost": -2.5, "risk": 3, "name": "low street"}
    assert as_graph(network, weights=["risk"]).weights.tolist() == [[0], [3]]
    del network.edges["b", 7]["risk"]
    with pytest.raises(InputError, match="edge 'b'-'7': 'risk' is missing"):
        as_graph(network)


def test_directions_must_agree_and_a_multigraph_keeps_parallel_edges():
    edges = [("a", "b", {"w": 1}), ("b", "a", {"w": 2})]
    with pytest.raises(InputError, match="other direction"):
        as_graph(nx.DiGraph(edges))
    graph = as_graph(nx.MultiGraph(edges))
    assert graph.edges == graph.to_networkx().number_of_edges() == 2


def test_data_frames():
    frame = pd.DataFrame(
        {"cost": [1, 2], "note": ["x", "y"], "from": ["007", "NA"], "to": ["NA", 7], "risk": [3, 4]}
    )
    graph = as_graph(frame.reset_index())
    assert (graph.labels, graph.weight_names) == (("007", "NA", 7), ("cost", "risk"))
    assert as_graph(graph.to_frame()) == graph
    with pytest.raises(InputError, match="row '1'.*'risk'"):
        as_graph(frame.assign(risk=[3, None]))


def test_weight_matrices():
    first = np.array([[0, 0, np.nan], [0, 0, 2], [np.nan, 2, 0]])
    graph = as_graph([first, np.where(np.isnan(first), np.inf, first + 1)])
    assert graph == Graph(3, ENDS[:2], [(0, 1), (2, 3)])
    labelled = pd.DataFrame(first, list("abc"), list("abc"))
    assert as_graph([labelled, labelled]).labels == ("a", "b", "c")
    with pytest.raises(InputError, match="weight matrix"):
        as_graph(labelled)
    with pytest.raises(InputError, match="finite"):
        as_graph([first, np.ones((3, 3))])
    with pytest.raises(InputError, match="other direction"):
        as_graph(np.arange(9).reshape(3, 3))
    with pytest.raises(InputError, match="square"):
        as_graph(np.ones((2, 3, 4)))


def test_self_loops_are_left_out_with_a_warning():
    with pytest.warns(InputWarning, match="1 self-loop"):
        graph = as_graph(nx.Graph([(0, 0, {"w": 1}), (0, 1, {"w": 2})]))
    assert graph.weights.tolist() == [[2]]


def test_decimal_weights_sum_as_decimals():
    graph = Graph(3, ENDS[:2], [(0.1, 1e-9), (0.2, 1e12)])
    assert Summands.of(graph).vectors(np.array([[0, 1]])).tolist() == [[0.3, 1e12]]


def test_the_compiled_sum_is_fsum():
    @kernel
    def total(values, tree, partials):
        return rounded_sum(values, 0, tree, partials)

    rng = np.random.default_rng(0)
    columns = [random_graph(i, kind).weights[:, 0] for kind in WEIGHT_KINDS for i in range(20)]
    columns += [rng.normal(size=30) * 10.0 ** rng.integers(-99, 99, 30) for _ in range(100)]
    columns += [np.array([1, 2.0**-53, sign * 2.0**-110]) for sign in (-1, 0, 1)]
    for column in columns:
        found = total(column[:, None].copy(), np.arange(len(column)), np.empty(PARTIALS))
        assert found == math.fsum(column)


def test_components_agree_with_networkx():
    for seed in range(60):
        network = nx.gnm_random_graph(60, seed * 2, seed=seed)
        count, number = components(60, np.array(network.edges, int).reshape(-1, 2))
        parts = [set(np.flatnonzero(number == part)) for part in range(count)]
        assert parts == sorted(nx.connected_components(network), key=min)


def test_attributes_and_directions():
    plain = Graph(3, ENDS, WEIGHTS)
    graph = Graph(3, ENDS, WEIGHTS, attributes={"id": ["a", None, 7]}, maximized="w2")
    assert Graph(3, ENDS, WEIGHTS, attributes=graph.attributes) == plain != graph
    assert minimised(plain) is plain
    assert minimised(graph) == Graph(3, ENDS, np.multiply(WEIGHTS, signs(graph)))
    assert signs(graph).tolist() == [1, -1]
    copy = pickle.loads(pickle.dumps(graph))
    assert (copy, copy.attributes["id"].tolist()) == (graph, ["a", None, 7])
    assert list(graph.to_frame()) == list(graph.to_frame(attributes=True))[:-1]
    assert graph.to_networkx([2]).edges[0, 2] == {"w1": 4, "w2": 1, "id": 7}
    for wrong in ({"maximized": ["w3"]}, {"attributes": {"id": [1]}}, {"attributes": {"w1": ENDS}}):
        with pytest.raises(InputError, match="w3|each of the 3 edges|both"):
            Graph(3, ENDS, WEIGHTS, **wrong)
