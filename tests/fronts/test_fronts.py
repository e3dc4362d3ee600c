"""The `front` command: its arguments, its rules and its files."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from twins import (
    random_graph,
)

from edgebias import Graph, InputError, InputWarning, read_graph, write_graph
from edgebias._output import panels
from edgebias.estimation import front
from edgebias.generators import generate


@pytest.mark.parametrize(
    ("objectives", "options", "message"),
    [
        (3, {"method": "supported"}, "exactly two weights"),
        (6, {"method": "exact"}, "up to 5 weights"),
        (2, {"method": "exact", "steps": 9}, "--steps goes with"),
        (2, {"time_limit": 1}, "--time-limit goes with"),
        (2, {"scale": "log"}, "Choose from auto, none"),
        (2, {"trees": "some"}, "Choose from all, changes, none"),
    ],
)
def test_what_a_method_cannot_do_is_refused(objectives, options, message):
    with pytest.raises(InputError, match=message):
        front(random_graph(0, objectives=objectives), **options)


def test_sweep_and_grid_name_one_method():
    graph = generate("CEG-RNDRND", 8)
    results = [front(graph), front(graph, "grid"), front(graph, "Sweep")]
    assert {(result.method, result.vectors.tobytes()) for result in results} == {
        ("grid", results[0].vectors.tobytes())
    }
    with pytest.raises(InputError, match="Choose from sweep, supported, exact"):
        front(graph, "sweeps")


@pytest.mark.parametrize("limit", [None, 2])
def test_a_time_limit_gives_the_sweep_where_the_exact_search_cannot_go(limit):
    graph = generate("CEG-" + "INT" * 6, 7)
    with pytest.warns(InputWarning, match="so this is the sweep's front"):
        result = front(graph, "exact", time_limit=600, max_degree=limit)
    assert not result.exact
    assert np.array_equal(result.vectors, front(graph, max_degree=limit).vectors)


def test_open_points_lie_beneath_the_proven_ones():
    result = front(generate("CEG-INTINT", 12), "exact", jobs=1)
    proven = np.arange(len(result)) % 3 == 0
    closed = np.arange(len(result)) % 6 == 0
    details = {"proven": proven, "proven_to_next": closed}
    unfinished = replace(result, complete=False, _details=details)
    below, above = sorted(unfinished.plot(panels(1)[1][0]).collections, key=lambda c: c.zorder)
    assert np.array_equal(above.get_offsets(), result.vectors[proven])
    assert np.array_equal(below.get_offsets(), result.vectors[~closed])


def test_tables_alone_and_trees_as_changes(cli, tmp_path):
    write_graph(generate("DEG-RNDRND", 30), tmp_path / "g.csv")
    cli("front", "g.csv", "--trees", "changes", "--no-figures", "--out", "f")
    names = {path.name for path in (tmp_path / "f").iterdir()}
    assert {"front.csv", "changes.csv", "edges.csv"} <= names
    assert not names & {"trees.csv", "front.png", "front.pdf", "network.png"}


def test_files_keep_the_users_names(tmp_path):
    ends, weights = [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)]
    graph = Graph(3, ends, weights, ["=1+1", "a|b", "007"], weight_names=["$x^$", "risk"])
    result = front(graph, "exact", out=tmp_path)
    assert (tmp_path / "front.csv").read_text().splitlines()[:2] == [
        'tree,"$x^$",risk,proven,proven_to_next',
        "0,5,13,true,true",
    ]
    assert (tmp_path / "trees.csv").read_text().splitlines()[1] == '0,"\'=1+1","a|b",1,9'
    assert read_graph(tmp_path / "edges.csv") == graph
    assert list(pd.read_csv(tmp_path / "edges.csv")["share"]) == pytest.approx([2 / 3] * 3)
    assert (tmp_path / "front.png").stat().st_size > 10_000
    assert set(result.to_networkx(0).edges) == {("=1+1", "a|b"), ("a|b", "007")}


def test_a_weight_may_have_the_name_of_a_result_column():
    graph = Graph(2, [(0, 1)], [(3, 4)], weight_names=["tree", "share"])
    row = front(graph).edges_frame().iloc[0]
    assert (row["tree_weight"], row["share_weight"], row["share"]) == (3, 4, 1)
