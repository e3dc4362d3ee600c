"""The sweep under a degree limit, against brute force and known optima."""

import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from twins import (
    PUBLISHED,
    WEIGHT_KINDS,
    allowed_networks,
    as_tuples,
    assert_sound,
    exact_weights,
    needs_published,
    nondominated,
    random_graph,
)

from edgebias import Graph, InputError, front, write_graph
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import DirectionSolver, LimitedSweep, lattice, sweep_of
from edgebias.fronts.sweep.directions import coarse_to_fine
from edgebias.fronts.sweep.limited import limited_sweep, one_direction
from edgebias.generators import generate

pytestmark = pytest.mark.filterwarnings("ignore:The weights are on very different scales")


def assert_within(result, limits):
    assert_sound(result)
    for tree in result.trees:
        degrees = np.bincount(result.graph.ends[tree].ravel(), minlength=result.graph.nodes)
        assert (degrees <= limits).all()


def random_rules(graph, seed):
    rng = np.random.default_rng(seed)
    required, forbidden = rng.choice(3, graph.edges, p=[0.08, 0.08, 0.84]) == [[0], [1]]
    limits = rng.choice([1, 2, 3], graph.nodes, p=[0.1, 0.7, 0.2])
    return {"require": required, "forbid": forbidden, "max_degree": limits}


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_bounds_and_trees_against_brute_force(kind):
    directions = optimal = 0
    for seed in range(14):
        graph = random_graph(seed, kind, nodes=6, objectives=1 + seed % 3)
        rules = random_rules(graph, seed)
        networks = list(allowed_networks(graph, *rules.values()))
        if not networks:
            with pytest.raises(InputError):
                front(graph, steps=3, **rules)
            continue
        result = front(graph, steps=3, **rules)
        assert set(as_tuples(result.trees)) <= set(networks)
        assert len(nondominated(as_tuples(result.vectors))) == len(result)
        if Problem.of(graph, **rules).limit is None:
            continue
        weights = np.array(exact_weights(graph))
        points = np.array([weights[list(edges)].sum(axis=0) for edges in networks])
        for *factors, tree, cost, bound, gap in result.bounds_frame().to_numpy().tolist():
            least = float((points @ list(map(Fraction, factors))).min())
            rounding = 1e-14 * float((np.abs(points) @ factors).max())
            assert bound <= least + rounding
            assert cost == pytest.approx(result.vectors[int(tree)] @ factors, abs=rounding)
            assert gap > 0 or cost <= least + rounding
            directions, optimal = directions + 1, optimal + (cost <= least + rounding)
    assert directions >= 15
    assert optimal >= 0.95 * directions


@pytest.mark.parametrize("kind", ["floats", "ties", "signed", "opposed"])
def test_a_bound_from_the_core_is_the_whole_graphs(kind):
    """On a dense graph, the ascent sees few edges. SciPy's minimum tree sees them all."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    ends, rng = np.transpose(np.triu_indices(70, 1)), np.random.default_rng(1)
    hubs = ends.min(axis=1, keepdims=True) * np.array([0.2, 0])
    graph = Graph(70, ends, WEIGHT_KINDS[kind](rng, (len(ends), 2)) + hubs)
    sweep = sweep_of(Problem.of(graph, max_degree=2), 4)
    for i, direction in enumerate(sweep.directions):
        costs, matrix = sweep.penalised_costs(direction), np.zeros((70, 70))
        matrix[*ends.T] = costs - costs.min() + 1
        least = minimum_spanning_tree(matrix).sum() + 69 * (costs.min() - 1)
        bound = least - 2 * sweep.penalties[i].sum()
        whole_steps = 1 if kind != "floats" else 0  # a bound is rounded up to a possible total
        assert bound - 1e-6 <= sweep.bounds[i] <= bound + whole_steps + 1e-6
        assert (sweep.penalties[i] >= 0).all()


def shortest_spanning_path(graph):
    """Bellman's dynamic programme: the least cost for each set of nodes and last node."""
    nodes = np.arange(graph.nodes)
    costs = np.full((graph.nodes, graph.nodes), np.inf)
    costs[*graph.ends.T] = costs[*graph.ends.T[::-1]] = graph.weights[:, 0]
    least = np.full((2**graph.nodes, graph.nodes), np.inf)
    least[2**nodes, nodes] = 0
    sets = np.arange(len(least))
    sizes = (sets[:, None] >> nodes & 1).sum(axis=1)
    for size, last in itertools.product(range(1, graph.nodes), nodes):
        before = sets[(sizes == size) & (sets >> last & 1 == 0)]
        least[before + 2**last, last] = (least[before] + costs[last]).min(axis=1)
    return least[-1].min()


@pytest.mark.parametrize("name", ["DEG-RND", "CEG-INT"])
def test_splitting_raises_the_bound_and_keeps_it_true(name):
    raised = 0
    for seed in range(25):
        graph = generate(name, 13, seed=seed)
        solver = DirectionSolver(Problem.of(graph, max_degree=2))
        unsplit, split = (
            solver.solve(np.ones(1), effort=one_direction.THOROUGH._replace(splits=n, wide_gap=0))
            for n in (0, 20)
        )
        assert unsplit.bound <= split.bound <= shortest_spanning_path(graph) + 1e-9
        raised += split.bound > 1.002 * unsplit.bound
    assert raised


def hub_graph(nodes, seed):
    """As the SHRD graphs: the lower a node's number, the cheaper all its edges."""
    ends = np.transpose(np.triu_indices(nodes, 1))
    noise = np.random.default_rng(seed).integers(1, 19, len(ends))
    return Graph(nodes, ends, 20 * ends.min(axis=1) + noise)


@pytest.mark.parametrize("limit", [3, 4, 5])
def test_hub_graphs_are_solved_and_proven(limit):
    for nodes in (15, 30, 50):
        result = front(hub_graph(nodes, limit), max_degree=limit)
        assert_within(result, limit)
        assert "proven optimal" in result.summary()


@needs_published
@pytest.mark.parametrize(
    ("name", "optima"), [("shrd150", [582, 430, 339]), ("shrd300", [2592, 1905, 1504])]
)
def test_published_optima(name, optima):
    path = PUBLISHED / "instances" / f"{name}.csv"
    assert [front(path, max_degree=limit).vectors.item() for limit in (3, 4, 5)] == optima


@pytest.mark.parametrize(
    ("name", "nodes", "limit", "median", "worst"),
    [
        ("CEG-RNDRND", 100, 2, 0.01, 0.05),
        ("CEG-EUCRND", 100, 2, 0.01, 0.05),
        ("CEG-INTINTINT", 60, 2, 0.01, 0.05),
        ("DEG-EUCRND", 400, 3, 0.001, 0.005),
        ("DEG-EUCRND", 400, 2, 0.03, 0.05),  # greed gets stuck here
    ],
)
def test_the_trees_are_close_to_the_bounds(name, nodes, limit, median, worst):
    result = front(generate(name, nodes), steps=4, max_degree=limit)
    assert_within(result, limit)
    gaps = result.bounds_frame()["gap"]
    assert gaps.median() <= median
    assert gaps.max() <= worst


def test_many_nodes_that_must_be_leaves():
    """Greed joins two of them to each other, and that part has no room left."""
    limits = np.resize([1, 1, 4], 60)
    result = front(generate("CEG-EUCRND", 60), steps=4, max_degree=limits)
    assert_within(result, limits)
    assert result.bounds_frame()["gap"].max() < 0.02


def test_units_and_a_prohibitive_edge_change_little():
    graph = generate("CEG-RNDRND", 30)
    weights = graph.weights * [1e6, 1e-4] + [1e9, 0]
    weights[graph.weights.sum(axis=1).argmax()] = 1e20
    plain, odd = (front(g, steps=30, max_degree=2) for g in (graph, Graph(30, graph.ends, weights)))
    totals = graph.weights[odd.trees].sum(axis=1)
    for direction in lattice(4, 2):
        assert (totals @ direction).min() <= 1.01 * (plain.vectors @ direction).min()


def test_units_are_measured_within_the_limit():
    """Without the limit, one star is best in both weights, and says nothing about their units."""
    graph = generate("CEG-RNDRND", 20)
    weights = np.where((graph.ends == 0).any(axis=1, keepdims=True), 1, graph.weights)
    alike, unlike = (
        front(Graph(20, graph.ends, weights * [unit, 1]), max_degree=3) for unit in (1, 1e7)
    )
    assert len(unlike) >= 0.9 * len(alike) > 10


def test_parallel_edges_between_the_parts_that_required_edges_join():
    graph = generate("CEG-INTINT", 9)
    in_a_row = np.ptp(graph.ends, axis=1) == 1
    required = in_a_row & np.isin(graph.ends.min(axis=1), [0, 1, 3, 4, 6])
    result = front(graph, require=required, max_degree=2)
    networks = allowed_networks(graph, required, required & False, 2)
    best = nondominated(tuple(graph.weights[list(edges)].sum(axis=0)) for edges in networks)
    assert {best[0], best[-1]} <= set(as_tuples(result.vectors))
    assert set(as_tuples(result.vectors[result.bounds_frame()["tree"]])) <= set(best)


def test_the_shares_are_those_of_the_exact_front():
    graph = generate("CEG-INTINT", 14)
    swept, exact = (front(graph, method, max_degree=2) for method in ("sweep", "exact"))
    found = set(as_tuples(swept.vectors)) & set(as_tuples(exact.vectors))
    assert len(found) > 1.5 * swept.bounds_frame()["tree"].nunique()  # more than the corners
    assert len(found) > 0.7 * len(swept)
    assert np.corrcoef(swept.shares(), exact.shares())[0, 1] ** 2 > 0.95
    problem = Problem.of(graph, max_degree=2)
    assert np.array_equal(sweep_of(problem).shares(), swept.shares())


def test_the_table_speaks_of_maximised_weights_and_products():
    graph = generate("CEG-INTINTINT", 6)
    graph = Graph(6, graph.ends, graph.weights * [1, 1, 0.01], weight_names=["a", "b", "p"])
    options = {"max_degree": 2, "product": "p", "read_options": {"maximize": "b"}}
    table = front(graph, steps=2, require=[tuple(graph.ends[0])], **options).bounds_frame()
    first = np.arange(graph.edges) == 0
    terms = np.column_stack([graph.weights[:, :2], np.log(graph.weights[:, 2])])
    points = np.array(
        [terms[list(t)].sum(axis=0) for t in allowed_networks(graph, first, first & False, 2)]
    )
    factors = table[["factor_a", "factor_b", "factor_ln_p"]].to_numpy()
    assert (factors * [1, -1, -1] >= 0).all()
    assert list(table["cost"]) == pytest.approx((points @ factors.T).min(axis=0))
    assert (table["bound"] <= table["cost"]).all()


@pytest.mark.parametrize(("steps", "objectives"), [(1, 2), (13, 2), (1000, 2), (7, 3), (5, 5)])
def test_each_direction_follows_two_that_it_lies_between(steps, objectives):
    points, seen = lattice(steps, objectives), set()
    for number, left, right in coarse_to_fine(steps, objectives).tolist():
        if left == number:
            assert points[number].max() == steps
        else:
            assert {left, right} <= seen
            assert np.abs(points[left] + points[right] - 2 * points[number]).max() <= 2
        seen.add(number)
    assert len(seen) == len(points)


def test_a_deadline_leaves_trees_along_the_whole_front(monkeypatch):
    problem = Problem.of(generate("CEG-RNDRND", 30), max_degree=2)
    at_once = sweep_of(problem, deadline=0)
    assert (at_once.complete, at_once.has_tree, len(at_once.directions)) == (False, True, 1)
    assert at_once.bounds[0] <= at_once.costs[0]

    ticks = itertools.count()
    monkeypatch.setattr(one_direction, "now", lambda: next(ticks))
    stopped = sweep_of(problem, deadline=150)
    assert not stopped.complete
    assert 5 <= len(stopped.directions) < 65
    assert np.diff(stopped.directions[:, 0]).max() <= 0.25


@pytest.mark.parametrize(
    ("where", "name", "after"),
    [
        (one_direction, "ascend", 0),
        (one_direction, "ascend", 40),
        (limited_sweep._LatticeWalk, "skips", 0),
    ],
)
def test_ctrl_c_keeps_the_trees_so_far(where, name, after, monkeypatch, cli, tmp_path):
    calls, function = itertools.count(), getattr(where, name)

    def interrupted(*arguments):
        if next(calls) == after:
            raise KeyboardInterrupt
        return function(*arguments)

    write_graph(generate("CEG-RNDRND", 20), tmp_path / "g.csv")
    monkeypatch.setattr(where, name, interrupted)
    done = cli("front", "g.csv", "--max-degree", 2, "--no-figures", "--out", "f", status=130)
    assert "stopped early" in done.stdout
    table = pd.read_csv(tmp_path / "f" / "bounds.csv")
    assert 1 <= len(table) <= 65
    assert (table["bound"] <= table["cost"]).all()


def test_a_limit_from_a_column_of_the_nodes(cli, tmp_path):
    (tmp_path / "links.csv").write_text("u,v,cost\na,b,1\na,c,1\na,d,1\nb,c,5\nc,d,7\n")
    (tmp_path / "sites.csv").write_text("name,ports\na,2\nb,2\nc,2\nd,1\n")
    options = "--node-table", "sites.csv", "--max-degree", "ports", "--no-figures"
    assert "proven optimal" in cli("front", "links.csv", *options, "--out", "f").stdout
    assert (tmp_path / "f" / "bounds.csv").read_text().splitlines()[1] == "1,0,7,7,0"


@pytest.mark.parametrize("method", ["sweep", "exact"])
def test_a_limit_that_no_tree_keeps_is_refused_and_can_be_raised(method, tmp_path):
    star = Graph(4, [(0, 1), (0, 2), (0, 3)], [(1, 2), (2, 1), (3, 3)])
    with pytest.raises(InputError, match="No tree keeps to --max-degree 2"):
        front(star, method, max_degree=2, out=tmp_path)
    assert len(front(star, method, max_degree=3, out=tmp_path, figures=False)) == 1


def test_the_supported_front_points_to_the_methods_that_keep_a_limit():
    with pytest.raises(InputError, match="Use the sweep or the exact front"):
        front(generate("CEG-RNDRND", 6), "supported", max_degree=2)


def test_a_limit_that_binds_nowhere_gives_the_plain_sweep():
    graph = generate("DEG-RNDRND", 12)
    assert not isinstance(sweep_of(Problem.of(graph, max_degree=11)), LimitedSweep)
    loose = front(graph, max_degree=int(np.bincount(graph.ends.ravel()).max()) - 1)
    assert set(as_tuples(loose.vectors)) >= set(as_tuples(front(graph).vectors))


@pytest.mark.parametrize("usual", ["floats", "ties", "decimals"])
@pytest.mark.parametrize(("vast", "is_bridge"), [(-1e15, False), (-1e15, True), (1e15, True)])
def test_a_vast_weight_makes_no_bound_false(usual, vast, is_bridge, seeds=range(4)):
    """Every tree holds the last edge. The one before joins two leaves, so none holds it."""
    ends = [*itertools.combinations(range(5), 2), (0, 5), (1, 5), (2, 6), (5, 6), (4, 7)]
    limits, none = [2, 2, 3, 2, 2, 1, 1, 1], np.zeros(len(ends), bool)
    networks = np.array(list(allowed_networks(Graph(8, ends, none + 1.0), none, none, limits)))
    for seed in seeds:
        weights = WEIGHT_KINDS[usual](np.random.default_rng(seed), (len(ends), 1 + seed % 2)) + 0.0
        weights[-1 if is_bridge else -2, 0] = vast
        graph = Graph(8, ends, weights)
        points = np.array(exact_weights(graph))[networks].sum(axis=1)
        sweep = sweep_of(Problem.of(graph, max_degree=limits), 2, quiet=True)
        found = np.array(exact_weights(graph))[sweep.trees].sum(axis=1)
        for direction, cost, bound in zip(sweep.directions, sweep.costs, sweep.bounds):
            factors = list(map(Fraction, direction))
            least = (points @ factors).min()
            if bound == cost:
                assert (found @ factors).min() - least < 1e-9
            else:
                assert bound <= least


def test_a_sweep_that_the_time_limit_cuts_short_is_said_to_be():
    graph = generate("CEG-INTINT", 12)
    assert "during its first sweep" in front(graph, "exact", max_degree=2, time_limit=0).summary()
    assert "first sweep" not in front(graph, "exact", time_limit=0).summary()
