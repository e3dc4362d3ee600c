import itertools
from collections import deque
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import (
    SHARED,
    WEIGHT_KINDS,
    all_trees,
    as_tuples,
    assert_sound,
    exact_weights,
    needs_shared,
    nondominated,
    plain_sweep,
    random_graph,
)

from edgebias import Graph, InputError, read_graph, write_graph
from edgebias._output import panels
from edgebias.estimation import front
from edgebias.fronts import supported
from edgebias.fronts.solvers import supported_trees
from edgebias.fronts.sweep import Sweep, bisection, cells
from edgebias.fronts.trees.differences import Trees
from edgebias.generators import PAPER_CLASSES, generate


def assert_is_plain_sweep(graph, steps):
    result = front(graph, steps=steps, scale="none")
    expected = plain_sweep(graph, steps)
    assert sorted(as_tuples(result.trees)) == sorted(expected.values())
    assert_sound(result)
    sweep = Sweep(graph, steps, "none")
    assert sweep.count == len(expected)
    assert sweep.shares() == pytest.approx(result.shares())
    assert np.array_equal(sweep.trees, result.trees)
    if graph.objectives == 2 and bisection.can_bisect(sweep.edges, steps):
        bisected = bisection.sweep_by_bisection(sweep.edges, steps).trees()
        assert sorted(as_tuples(bisected.array())) == sorted(expected.values())


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_the_sweep_gives_the_trees_of_one_kruskal_run_a_step(kind):
    for seed in range(30):
        assert_is_plain_sweep(random_graph(seed, kind, most_nodes=22), [1, 2, 7, 60, 100][seed % 5])
    assert_is_plain_sweep(random_graph(99, kind, nodes=12), 1000)


@pytest.mark.parametrize("name", [*PAPER_CLASSES, "CLUSTERED-CEG-EUCINT", "CEG-COR:-1"])
def test_the_sweep_on_whole_classes(name):
    assert_is_plain_sweep(generate(name, 40), 1000)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize("objectives", [1, 3, 4])
def test_the_lattice_in_other_dimensions(kind, objectives):
    for seed in range(4):
        assert_is_plain_sweep(random_graph(seed, kind, objectives=objectives), 5 + seed)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize(("objectives", "steps"), [(2, 40), (3, 11), (5, 3)])
def test_cutting_directions_into_cells_keeps_the_trees(kind, objectives, steps, monkeypatch):
    for name, value in [("_SLICE", 100), ("_FEW_DIRECTIONS", 4), ("_FEW_EDGES_A_NODE", 1)]:
        monkeypatch.setattr(cells, name, value)
    for seed in range(3):
        assert_is_plain_sweep(random_graph(seed, kind, nodes=14, objectives=objectives), steps)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_bisection_on_minors_too_large_to_walk_through(kind):
    for seed, steps in enumerate([3, 50, 1000]):
        rng = np.random.default_rng(seed)
        ends = generate(["CEG-RND", "DEG-RND"][seed % 2], 90).ends
        sweep = Sweep(Graph(90, ends, WEIGHT_KINDS[kind](rng, (len(ends), 2))), steps, "none")
        if bisection.can_bisect(sweep.edges, steps):
            found = bisection.sweep_by_bisection(sweep.edges, steps).trees().array()
            assert np.array_equal(found, cells.tree_by_tree(sweep.edges, steps))
        else:
            assert kind in ("extremes", "last digits", "huge", "scales")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("share", [0.05, 0.5])
def test_integers_beside_prohibitive_ones_are_swept_exactly(share, sign):
    for seed in range(6):
        graph = random_graph(seed, "ties", nodes=9, objectives=2 + seed % 2)
        huge = np.random.default_rng(seed).random(graph.weights.shape) < share
        weights = graph.weights + 1e15 * huge * sign ** np.arange(graph.objectives)
        assert_is_plain_sweep(Graph(9, graph.ends, weights), 12)


def test_compiled_totals_and_differences_of_many_large_trees():
    sweep = Sweep(generate("DEG-RNDINTRND", 150), scale="none")
    assert sweep.trees.size > 10**5
    assert np.array_equal(sweep.vectors, sweep.summands.vectors(sweep.trees))
    expected = Trees.of(sweep.trees)
    for name in ("count", "size", "edge", "start", "stop"):
        assert np.array_equal(getattr(sweep.differences, name), getattr(expected, name))


def test_the_sweep_agrees_with_networkx():
    graph = generate("DEG-EUCRND", 50)
    vectors, network = front(graph, steps=10).vectors, graph.to_networkx()
    for k in range(11):
        for *_, data in network.edges(data=True):
            data["weight"] = k * data["w1"] + (10 - k) * data["w2"]
        best = nx.minimum_spanning_tree(network).size("weight")
        assert (vectors @ [k, 10 - k]).min() == pytest.approx(best)


@pytest.mark.parametrize("kind", ["floats", "ties", "integers", "signed", "decimals", "opposed"])
def test_supported_points_are_the_corners_of_the_hull(kind):
    for seed in range(25):
        graph = random_graph(seed, kind, most_nodes=6)
        weights, hull = exact_weights(graph), []
        sums = (tuple(map(sum, zip(*(weights[e] for e in tree)))) for tree in all_trees(graph))
        for point in nondominated(sums):
            while len(hull) > 1 and tie(hull[-2], hull[-1]) <= tie(hull[-1], point):
                hull.pop()
            hull.append(point)
        result = front(graph, "supported")
        assert as_tuples(result.vectors) == [tuple(map(float, point)) for point in hull]
        breaks = [1, *(float(tie(a, b)) for a, b in zip(hull, hull[1:])), 0]  # noqa: RUF007
        table = result.to_frame()
        assert (list(table["lambda_max"]), list(table["lambda_min"])) == (breaks[:-1], breaks[1:])
        assert_sound(result)


def tie(left, right):
    """The λ at which two points cost the same."""
    return Fraction(left[1] - right[1]) / (left[1] - right[1] + right[0] - left[0])


@pytest.mark.parametrize("name", ["CEG-RNDRND", "CEG-INTINT"])
def test_each_supported_tree_is_the_sweeps_inside_its_range(name):
    graph = generate(name, 40)
    table = front(graph, "supported").to_frame()
    hit = table[np.floor(table["lambda_max"] * 997) >= table["lambda_min"] * 997]
    assert np.array_equal(hit[["w1", "w2"]], front(graph, steps=997).vectors)


def test_a_time_limit_leaves_some_of_the_supported_points(monkeypatch):
    graph = generate("DEG-RNDRND", 60)
    whole = front(graph, "supported")
    assert len(front(graph, "supported", time_limit=0)) == 2
    ticks = itertools.count()
    monkeypatch.setattr(supported, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    found = supported_trees(graph, deadline=15)
    assert (len(found.trees), found.complete) == (17, False)
    for tree, point in zip(found.trees, as_tuples(found.vectors), strict=True):
        assert np.array_equal(tree, whole.tree(as_tuples(whole.vectors).index(point)))


@pytest.mark.parametrize("after", [0, 1, 9, 60])
def test_ctrl_c_keeps_the_supported_points_so_far(after, monkeypatch):
    graph, pops = generate("DEG-RNDRND", 60), itertools.count()
    whole = front(graph, "supported")

    class Interrupted(deque):
        def popleft(self):
            if next(pops) == after:
                raise KeyboardInterrupt
            return super().popleft()

    monkeypatch.setattr(supported, "deque", Interrupted)
    result = front(graph, "supported")
    assert not result.complete
    assert "stopped early" in result.summary()
    assert set(as_tuples(result.trees)) < set(as_tuples(whole.trees))
    assert_sound(result)


@needs_shared
@pytest.mark.parametrize(
    "path", sorted(SHARED.glob("reference/*.grid_front.csv")), ids=lambda p: p.name
)
def test_reference_fronts(path):
    stem, method = path.name.removesuffix("_front.csv").rsplit(".", 1)
    (instance,) = (p for p in (SHARED / "instances").iterdir() if p.stem == stem)
    assert np.array_equal(front(instance, method).vectors, pd.read_csv(path))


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
