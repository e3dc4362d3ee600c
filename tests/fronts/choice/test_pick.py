"""One tree of a front: which, and in what files."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import ROOT, random_graph

from edgebias import Graph, InputError
from edgebias._graph import signs
from edgebias._runs import Run
from edgebias.estimation import front, pick
from edgebias.fronts.results import TreeSet

STORED = ROOT / "tests/stored/fronts/changes2"


def with_points(points, **parts):
    """Two nodes, with an edge and so a tree for each point."""
    graph = Graph(2, [(0, 1)] * len(points), points, **parts)
    return TreeSet(graph, np.arange(len(points))[:, None], graph.weights, Run("front", {}))


@pytest.mark.parametrize(
    ("points", "knee"),
    [
        ([(0, 100), (1, 60), (2, 15), (5, 10), (10, 0)], 2),
        ([(0, 10), (3, 9.5), (8, 8), (9.5, 3), (10, 0)], 2),  # concave
        ([(0, 4), (1, 3), (2, 2), (3, 1), (4, 0)], 2),
        ([(0, 9, 9), (3, 3, 3), (5, 2, 6), (9, 0, 9), (9, 9, 0)], 1),
        ([(0, 9, 7), (2, 2, 7), (9, 0, 7)], 1),
        ([(0, 1), (1, 0)], 0),
        ([(3, 4)], 0),
        ([(3,)], 0),
    ],
)
def test_the_knee_depends_on_neither_units_nor_signs(points, knee):
    points = np.array(points, float)
    assert pick(with_points(points)).tree == knee
    points[:, 0] = 5 - points[:, 0] * 1e-7 * 2**40
    assert pick(with_points(points, maximized=["w1"])).tree == knee


def test_with_two_weights_the_knee_is_farthest_from_the_chord():
    found = front(random_graph(5, "scales", nodes=14), "supported", jobs=1)
    (x, y), (dx, dy) = (found.vectors - found.vectors[0]).T, found.vectors[-1] - found.vectors[0]
    assert pick(found).tree == np.abs(x * dy - y * dx).argmax() > 0


@pytest.mark.parametrize("seed", range(5))
def test_the_best_within_limits(seed):
    points = np.random.default_rng(seed).integers(20, size=(40, 3))
    trees = with_points(points, maximized=["w3"])
    within = points[(points[:, 0] <= 12) & (points[:, 2] >= 6)] * signs(trees.graph)
    for best, column in (("w2", 1), ("W3", 2), (None, 1)):
        choice = pick(trees, at_most={"w1": 12}, at_least=["w3=6", "w3=2"], best=best)
        totals = list(choice.totals.values()) * signs(trees.graph)
        assert totals.tolist() in within.tolist()
        assert totals[column] == within[:, column].min()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at_most": "cost=13,risk=1.2"}, "nearest is tree 2, with cost 15 and risk 1.3"),
        ({"at_most": "cost=11.999"}, "nearest is tree 0"),
        ({"at_most": "cost"}, "NAME=X"),
        ({"at_least": "cost=much"}, "finite number"),
        ({"best": "lanes"}, "no such weight.* 'cost', 'risk'"),
        ({"tree": 99}, "at most"),
        ({"tree": 1, "best": "cost"}, "Leave out"),
        ({"out": "tree.doc"}, "geojson"),
    ],
)
def test_bad_wishes_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        pick(STORED, **arguments)


def test_the_command_writes_every_kind_of_file(cli, tmp_path):
    files = {kind: tmp_path / f"tree.{kind}" for kind in ("csv", "graphml", "geojson", "SVG")}
    outs = [word for path in files.values() for word in ("--out", path)]
    printed = cli("pick", STORED, "--at-most", "cost=12", "--best", "risk", *outs).stdout
    assert "cost: 12 " in printed
    assert "risk: 2 " in printed
    table = pd.read_csv(files["csv"])
    assert (list(table["link"]), table["cost"].sum()) == (["A", "C", "D"], 12)
    network = nx.read_graphml(files["graphml"])
    assert nx.is_tree(network)
    assert network.edges["=dock", "Zürich"]["lanes"] == 4
    first, *others = json.loads(files["geojson"].read_bytes())["features"]
    assert [other["geometry"]["type"] for other in others].count("LineString") == 2
    assert first["geometry"] == {"type": "LineString", "coordinates": [[8.1, 47.2], [8.3, 47.1]]}
    assert first["properties"].items() >= {"v": "=dock", "cost": 4, "link": "A"}.items()
    assert b"<svg" in files["SVG"].read_bytes()
