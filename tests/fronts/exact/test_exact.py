"""The exact searches against brute force in rational numbers, integer programming and IG-MDA."""

from fractions import Fraction
from itertools import combinations, count, pairwise

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse
from twins import (
    DATA,
    PUBLISHED,
    WEIGHT_KINDS,
    as_tuples,
    exact_weights,
    kruskal,
    nondominated,
    random_graph,
)

from edgebias import Graph, InputError, InputWarning, read_graph
from edgebias.fronts.exact import exact_front
from edgebias.fronts.exact.boxes import branching, local_search, rounds
from edgebias.fronts.exact.boxes.corners import corners_of
from edgebias.fronts.exact.clock import Clock
from edgebias.fronts.exact.point_index import covered, padded
from edgebias.fronts.exact.two_weights import branch_and_bound, equal_edges, triangles
from edgebias.fronts.exact.whole_weights import WholeWeights
from edgebias.fronts.problem import DegreeLimit, Problem
from edgebias.generators import generate


def mixed(rng, usual, rare, share=0.2):
    return np.where(rng.random(usual.shape) < share, rare, usual)


# Floats may be unable to hold the totals of these, or to tell them apart.
AWKWARD = {
    "last digits": WEIGHT_KINDS["last digits"],
    "extremes": WEIGHT_KINDS["extremes"],
    "prohibitive": lambda rng, shape: mixed(rng, rng.integers(1, 30, shape) / 10, 1e15),
    "prohibitive floats": lambda rng, shape: mixed(rng, rng.random(shape), 1e15),
    "near 2**53": lambda rng, shape: 2**53 - rng.integers(1, 9, shape),
    "near 2**52": lambda rng, shape: mixed(rng, rng.integers(1, 9, shape), 2**52 + 1, 0.4),
    "decimals and 2**52": lambda rng, shape: mixed(
        rng, rng.integers(1, 30, shape) / 10, 2**52 + rng.integers(0, 4, shape), 0.4
    ),
    "tiny and vast": lambda rng, shape: mixed(rng, rng.integers(1, 9, shape) * 2.0**-830, 1e100),
    "any exponent": lambda rng, shape: (
        rng.normal(size=shape) * 10.0 ** rng.integers(-250, 99, shape)
    ),
    "thirds": lambda rng, shape: rng.integers(1, 12, shape) / 3,
    "roots": lambda rng, shape: np.sqrt(rng.integers(1, 19, shape)),
}
ORDINARY = {kind: draw for kind, draw in WEIGHT_KINDS.items() if kind not in AWKWARD}
ORDINARY["units"] = lambda rng, shape: rng.random(shape) * 1e40 ** (np.arange(shape[1]) - 2.0)
ORDINARY["two floats"] = lambda rng, shape: rng.choice([np.pi, np.e], shape)


def small_graph(seed, draw, objectives, most_nodes=6):
    """Every other graph has parallel edges."""
    rng, plain = np.random.default_rng(seed), random_graph(seed, most_nodes=most_nodes)
    ends = np.vstack([plain.ends, plain.ends[: 2 * (seed % 2)]])
    return Graph(plain.nodes, ends, draw(rng, (len(ends), objectives)))


def spanning_trees(graph):
    """By Kirchhoff, the subsets whose incidence matrix has a determinant."""
    subsets = np.array(list(combinations(range(graph.edges), graph.nodes - 1)))
    u, v = np.eye(graph.nodes)[graph.ends.T][..., 1:]
    return subsets[np.abs(np.linalg.det((u - v)[subsets])) > 0.5]


def degrees(graph, tree):
    return np.bincount(graph.ends[tree].ravel(), minlength=graph.nodes)


def rational_totals(graph, trees):
    """As whole numbers over one denominator, which Python adds much faster than fractions."""
    weights = np.array(exact_weights(graph))
    unit = np.lcm.reduce(np.array([w.denominator for w in weights.ravel()], object))
    whole = np.array([[int(w * unit) for w in row] for row in weights], object)
    return as_tuples(whole[np.asarray(trees, int)].sum(axis=1)), unit


def is_exact(proof):
    return proof.complete and not proof.rounded


def assert_honest(graph, proof, feasible):
    """Exact means the true front, and proven means on it."""
    truth = nondominated(rational_totals(graph, feasible)[0])
    trees = list(proof.trees)
    found, unit = rational_totals(graph, trees) if trees else ([], 1)
    assert proof.complete
    assert set(map(tuple, trees)) <= set(as_tuples(feasible))
    assert {point for point, flag in zip(found, proof.details["proven"]) if flag} <= set(truth)
    for point, vector in zip(found, proof.vectors.tolist(), strict=True):
        assert vector == pytest.approx([Fraction(x, unit) for x in point], rel=3e-16, abs=0)
    assert as_tuples(proof.vectors) == nondominated(as_tuples(proof.vectors))
    if is_exact(proof):
        assert sorted(found) == truth
        assert_right_totals(graph, proof.vectors, found, unit)
        assert proof.details["proven"].all()


def assert_right_totals(graph, vectors, true_totals, unit):
    """Totals of integers and short decimals are shown with every digit."""
    for j, column in enumerate(graph.weights.T.tolist()):
        if all(round(w, 3) == w for w in column) and np.median(np.abs(column)) <= 2**53:
            shown = [Fraction(x if x.is_integer() else repr(x)) for x in vectors[:, j].tolist()]
            assert shown == [Fraction(point[j], unit) for point in true_totals]


def limit_of(graph, degree):
    return DegreeLimit(graph.ends.astype(np.int32), np.full(graph.nodes, degree, np.int32))


@pytest.fixture
def unaided(monkeypatch):
    """Local search finds nearly every point. Without it, branch and bound has to."""
    monkeypatch.setattr(local_search.KnownTrees, "explore", lambda *_: None)
    monkeypatch.setattr(local_search, "_MOST_DIRECTIONS", 1)


@pytest.mark.parametrize("kind", ORDINARY)
def test_equals_brute_force(kind):
    for seed, objectives in enumerate([2, 2, 3, 2, 4, 5, 1] * 3):
        graph = small_graph(seed, ORDINARY[kind], objectives)
        proof = exact_front(graph)
        assert is_exact(proof)
        assert_honest(graph, proof, spanning_trees(graph))


@pytest.mark.parametrize("kind", ORDINARY)
def test_branch_and_bound_alone_equals_brute_force(kind, unaided):
    for seed in range(12):
        graph = small_graph(100 + seed, ORDINARY[kind], 3 + seed % 3)
        proof = exact_front(graph)
        assert is_exact(proof)
        assert_honest(graph, proof, spanning_trees(graph))


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_numbers_are_right_or_said_to_be_rounded(kind):
    for seed, objectives in enumerate([2, 3, 2, 1, 2, 4, 2] * 3):
        graph = small_graph(seed, AWKWARD[kind], objectives)
        assert_honest(graph, exact_front(graph), spanning_trees(graph))


K4 = list(combinations(range(4), 2))


@pytest.mark.parametrize("more", [0, 1])
@pytest.mark.parametrize("huge", [(1e15, 1e15), (1e13, 0.2), (1e100, 0.9)])
def test_one_prohibitive_edge_leaves_the_front_exact(huge, more):
    weights = np.array([(0.7, 0.3), (0.3, 0.6), (0.2, 0.8), (0.5, 0.4), (0.6, 0.7), huge])
    graph = Graph(4, K4, np.column_stack([weights, np.ones((6, more))]))
    proof = exact_front(graph)
    assert is_exact(proof)
    assert_honest(graph, proof, spanning_trees(graph))


@pytest.mark.parametrize("more", [0, 1])
def test_integers_whose_totals_pass_two_to_the_53_are_said_to_be_rounded(more):
    weights = np.array([(2**52 + i, 9 - i * i) for i in range(6)])
    proof = exact_front(Graph(4, K4, np.column_stack([weights, np.ones((6, more))])))
    assert (proof.complete, is_exact(proof), proof.rounded) == (True, False, ("w1",))


@pytest.mark.parametrize("others", [0, 1, 2])
@pytest.mark.parametrize(
    ("path", "rounded"),
    [
        ([1e15, 1e15, 1e12, 2.5, 2.5], ("w1",)),  # 2001000000000005 is shown as ...04.8
        ([1e15, 0.3, 0.4], ("w1",)),  # no float reads as 1000000000000000.7
        ([1e100, 1, 2], ("w1",)),
        ([1e17, 1e17, 1], ("w1",)),
        ([2e13, 0.25, 0.25], ()),
        ([2**53, 1, 1], ()),
    ],
)
def test_a_total_is_right_in_every_digit_or_said_to_be_rounded(path, rounded, others):
    ends = [(i, i + 1) for i in range(len(path))]
    graph = Graph(len(path) + 1, ends, np.column_stack([path, np.ones((len(path), others))]))
    proof = exact_front(graph)
    assert proof.rounded == rounded
    assert_honest(graph, proof, spanning_trees(graph))


@pytest.mark.parametrize("large", [[1e15], [1e15, 3e15, 7.5e14], [-(2.0**300), 2.0**200]])
def test_moving_scales_together_keeps_the_order_of_all_sums(large):
    column = np.array([*large, *large, 1, 2, 4, 7, -3, 7]) / 8
    whole = WholeWeights.of(column[:, None], nodes=40)
    assert not whole.margin.any()
    subsets = list(combinations(range(len(column)), 4))
    exact = [sum(map(Fraction, column[list(subset)])) for subset in subsets]
    moved = whole.values[subsets, 0].sum(axis=1)
    assert np.array_equal(*(np.unique(x, return_inverse=True)[1] for x in (exact, moved)))


@pytest.mark.parametrize("kind", ["floats", "ties", "integers", "signed", "opposed", "prohibitive"])
def test_a_degree_limit_equals_brute_force(kind):
    for seed in range(15):
        graph = small_graph(seed, (ORDINARY | AWKWARD)[kind], 1 + seed % 5)
        degree = 2 + (seed % 3 == 0)
        feasible = [tree for tree in spanning_trees(graph) if degrees(graph, tree).max() <= degree]
        proof = exact_front(graph, limit_of(graph, degree))
        if feasible:
            assert_honest(graph, proof, feasible)
        assert (proof.complete, len(proof.trees) > 0) == (True, bool(feasible))


def test_a_degree_limit_counts_the_required_edges(unaided):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        ends, degree = list(combinations(range(6), 2)), 2 + seed % 2
        graph = Graph(6, ends, rng.integers(1, 20, (15, 1 + seed % 4)))
        required = rng.choice(15, 2, replace=False)
        problem = Problem.of(graph, np.isin(range(15), required), None, degree)
        proof = exact_front(problem.graph, problem.limit)
        trees = spanning_trees(graph)
        trees = trees[np.isin(trees, required).sum(axis=1) == 2]
        feasible = [tree for tree in trees if degrees(graph, tree).max() <= degree]
        truth = nondominated(as_tuples(graph.weights[feasible].sum(axis=1)))
        assert as_tuples(problem.restore(proof).vectors) == truth


def test_a_graph_without_a_hamiltonian_path_is_proven_to_have_none():
    ends = [(u, v) for u in range(9) for v in range(9, 20)]  # sides of 9 and 11
    graph = Graph(20, ends, np.random.default_rng(0).integers(1, 101, (len(ends), 2)))
    proof = exact_front(graph, limit_of(graph, 2))
    assert (proof.complete, len(proof.trees), proof.vectors.shape) == (True, 0, (0, 2))


def hamiltonian_front(graph):
    """Held and Karp's dynamic program, with a front for each set of nodes and last node."""
    weight = {}
    for (u, v), row in zip(graph.ends.tolist(), graph.weights.astype(int).tolist()):
        weight[u, v] = weight[v, u] = row
    layer = {(1 << v, v): [(0, 0)] for v in range(graph.nodes)}
    for _ in range(graph.nodes - 1):
        grown = {}
        for (seen, u), points in layer.items():
            for v in (v for v in range(graph.nodes) if not seen >> v & 1):
                a, b = weight[u, v]
                grown.setdefault((seen | 1 << v, v), []).extend((x + a, y + b) for x, y in points)
        layer = {key: nondominated(points) for key, points in grown.items()}
    return nondominated(point for points in layer.values() for point in points)


def test_limit_two_equals_dynamic_programming_beyond_brute_force():
    graph = generate("CEG-INTINT", 10)
    assert as_tuples(exact_front(graph, limit_of(graph, 2)).vectors) == hamiltonian_front(graph)


def test_regions_that_start_afresh_still_find_the_whole_front(monkeypatch):
    """All edges at a hub are cheap, so the penalties have far to go."""
    monkeypatch.setattr(branching, "SLICE", 500)
    rng, ends = np.random.default_rng(0), np.array(list(combinations(range(10), 2)))
    weights = rng.integers(60, size=(10, 2))[ends].sum(axis=1) + rng.integers(20, size=(45, 2))
    graph = Graph(10, ends, weights)
    assert as_tuples(exact_front(graph, limit_of(graph, 2)).vectors) == hamiltonian_front(graph)


def front_by_integer_programming(graph):
    """The ε-constraint method on a flow model, solved by HiGHS."""
    n, m = graph.nodes, graph.edges
    incidence = sparse.csr_array(
        (np.tile([1.0, -1], m), (graph.ends.ravel(), np.repeat(range(m), 2)))
    )
    supply, eye = np.append(np.ones(n - 1), 1 - n), sparse.eye_array(m)
    rules = [
        optimize.LinearConstraint(sparse.hstack([0 * incidence, incidence]), supply, supply),
        *(optimize.LinearConstraint(sparse.hstack([(n - 1) * eye, s * eye]), 0) for s in (1, -1)),
        optimize.LinearConstraint(np.repeat([1, 0], m), n - 1, n - 1),
    ]
    first, second = (np.append(column, np.zeros(m)) for column in graph.weights.T)
    bounds = optimize.Bounds(np.repeat([0, -n], m), np.repeat([1, n], m))
    points, limit = [], np.inf
    while True:
        found = optimize.milp(
            first,
            constraints=[*rules, optimize.LinearConstraint(second, ub=limit)],
            integrality=np.repeat([1, 0], m),
            bounds=bounds,
            options={"mip_rel_gap": 0},
        )
        if found.x is None:
            return nondominated(points)
        points.append(tuple(np.rint(found.x[:m]) @ graph.weights))
        limit = points[-1][1] - 0.5


def test_two_weights_equal_integer_programming_beyond_brute_force():
    graph = generate("DEG-INT:20INT:20", 12)
    assert as_tuples(exact_front(graph).vectors) == front_by_integer_programming(graph)


@pytest.mark.parametrize("name", ["CEG-INTINT", "CEG-RNDRND", "DEG-INT:4INT:4"])
def test_triangles_and_boxes_agree(name, unaided):
    graph = generate(name, 22)
    in_boxes = exact_front(graph, limit_of(graph, graph.nodes))
    assert np.array_equal(in_boxes.vectors, exact_front(graph).vectors)


def few_kinds(rng, shape):
    """Two to five kinds of edge, whose weights may have a common divisor or be floats."""
    kinds = rng.integers(1, 12, (rng.integers(2, 6), 2)) * rng.choice([1, 1, 10, 0.5, np.pi], 2)
    kinds[:, 0], kinds[:, 1] = np.sort(kinds[:, 0]), np.sort(kinds[:, 1])[::-1]
    return kinds[rng.integers(len(kinds), size=shape[0])]


@pytest.fixture
def mixes_alone(monkeypatch):
    """Leave every triangle to the search of mixes, with not even local search before it."""

    def idle(nodes, staircase, *_):
        is_full = staircase.used[0] == len(staircase.trees)
        return branch_and_bound.NEEDS_SLOTS if is_full else branch_and_bound.EXPLORED

    monkeypatch.setattr(triangles, "search_triangle", idle)
    monkeypatch.setattr(triangles, "has_few_kinds", lambda _: True)
    monkeypatch.setattr(triangles, "_STALLED", 1)


@pytest.mark.parametrize("draw", [few_kinds, ORDINARY["ties"], ORDINARY["opposed"]])
def test_the_search_of_mixes_alone_equals_brute_force(draw, mixes_alone):
    for seed in range(40):
        graph = small_graph(seed, draw, 2)
        assert_honest(graph, exact_front(graph), spanning_trees(graph))


def street_grid(side, seed):
    """The streets of a row or a column have one speed, and the blocks have a few lengths."""
    rng, node = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    ends, weights = [], []
    for rows in (node, node.T):
        metres = 10 * rng.integers(20, 160, side - 1)
        for row in rows:
            seconds = np.round(metres * 3.6 / rng.choice([30, 55, 100]), 1)
            ends += pairwise(row)
            weights += zip(metres, seconds)
    return Graph(side * side, ends, weights)


def test_mixes_and_trees_give_one_front_beyond_brute_force(request):
    graphs = [street_grid(6, seed) for seed in range(6)]
    fronts = [exact_front(graph).vectors for graph in graphs]
    request.getfixturevalue("mixes_alone")
    for graph, points in zip(graphs, fronts):
        proof = exact_front(graph)
        assert np.array_equal(proof.vectors, points)
        assert all(len(kruskal(graph, tree)) == graph.nodes - 1 for tree in proof.trees)


def test_branch_and_bound_goes_on_in_larger_steps_when_the_mixes_are_too_many(monkeypatch):
    monkeypatch.setattr(triangles, "_STALLED", 2)
    monkeypatch.setattr(triangles, "SLICE", 1)
    monkeypatch.setattr(equal_edges.MixSearch, "advance", lambda *_: branch_and_bound.NEEDS_STORE)
    for seed in range(40):
        graph = small_graph(seed, few_kinds, 2)
        assert_honest(graph, exact_front(graph), spanning_trees(graph))


def test_a_street_grid_is_proven_in_few_slices(monkeypatch):
    looks = count()

    def check(_):
        assert next(looks) < 120  # branch and bound alone needs over 200

    monkeypatch.setattr(Clock, "check", check)
    assert is_exact(exact_front(street_grid(12, 0)))


REFERENCE_FRONTS = {
    path.name: path
    for folder in (PUBLISHED, DATA)
    for path in sorted(folder.glob("reference/*.exact_*"))
}


@pytest.mark.parametrize("path", REFERENCE_FRONTS.values(), ids=REFERENCE_FRONTS)
def test_reference_fronts(path):
    stem = path.name.removesuffix(".exact_front.csv")
    (instance,) = (p for p in (path.parents[1] / "instances").iterdir() if p.stem == stem)
    assert np.array_equal(exact_front(read_graph(instance)).vectors, pd.read_csv(path))


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_the_boxes_hold_just_what_no_point_dominates(objectives):
    rng = np.random.default_rng(objectives)
    drawn = rng.multinomial(6, [1 / objectives] * objectives, 400) + rng.integers(2, size=(400, 1))
    points = padded(np.array(nondominated(as_tuples(drawn))))
    most = padded(np.full((1, objectives), 8))[0]
    corners = corners_of(points, most, Clock(np.inf, 1, False))
    vectors = padded(rng.integers(0, 9, (1000, objectives)) // rng.integers(1, 4, (1000, 1)))
    dominated = (points <= vectors[:, None]).all(axis=2).any(axis=1)
    assert np.array_equal(covered(points, vectors), dominated)
    assert np.array_equal(covered(-corners, -vectors), ~dominated)
    assert not covered(-corners, -corners, strictly=True).any()


SEARCHES = [("CEG-INTINT", 30, None), ("CEG-INTINTINT", 10, None), ("CEG-INTINT", 16, 2)]


@pytest.mark.parametrize(("name", "nodes", "degree"), [*SEARCHES, ("CEG-INT:4INT:4INT:4", 12, 2)])
def test_threads_do_not_change_the_trees(name, nodes, degree, monkeypatch):
    monkeypatch.setattr(rounds, "_CORNERS_IN_REGION", {2: 4, 3: 8})
    graph = generate(name, nodes)
    limit = degree and limit_of(graph, degree)
    alone, together = (exact_front(graph, limit, jobs=jobs).trees.array() for jobs in (1, 3))
    assert np.array_equal(alone, together)


@pytest.mark.parametrize(("name", "nodes", "degree"), SEARCHES)
def test_an_interrupted_search_says_what_is_proven(name, nodes, degree, monkeypatch):
    monkeypatch.setattr(rounds, "_CORNERS_IN_REGION", {2: 4, 3: 32})
    for module in (triangles, branching):
        monkeypatch.setattr(module, "SLICE", 3000)
    graph = generate(name, nodes)
    limit = degree and limit_of(graph, degree)

    def interrupted(after, keep=True):
        looks = count()

        def check(_):
            if next(looks) == after:
                raise KeyboardInterrupt

        monkeypatch.setattr(Clock, "check", check)
        return exact_front(graph, limit, keep_on_interrupt=keep), next(looks)

    whole, looks = interrupted(None)
    truth, counts = as_tuples(whole.vectors), []
    for after in np.linspace(0, looks - 1, 8).astype(int):
        proof = interrupted(after)[0]
        points = as_tuples(proof.vectors)
        assert not proof.complete
        assert set(as_tuples(proof.vectors[proof.details["proven"]])) <= set(truth)
        assert all(len(kruskal(graph, tree)) == nodes - 1 for tree in list(proof.trees)[::20])
        for i in np.flatnonzero(proof.details.get("proven_to_next", [])[:-1]):
            assert truth.index(points[i]) + 1 == truth.index(points[i + 1])
        counts.append(proof.details["proven"].sum())
    assert counts == sorted(counts)
    assert counts[0] < counts[-2] < len(truth)
    with pytest.raises(KeyboardInterrupt):
        interrupted(3, keep=False)


@pytest.mark.parametrize("name", ["CEG-INTINT", "CEG-RNDRNDRND"])
def test_a_deadline_that_has_passed_still_gives_a_proven_tree(name):
    proof = exact_front(generate(name, 12), deadline=0)
    assert not proof.complete
    assert proof.details["proven"].any()


def test_a_front_that_outgrows_the_memory_is_refused_or_cut_short(monkeypatch):
    monkeypatch.setattr(local_search, "MOST_CELLS", 5000)
    graph = generate("CEG-INTINTINT", 12)
    with pytest.raises(InputError, match="--time-limit"):
        exact_front(graph)
    with pytest.warns(InputWarning, match="too large"):
        assert not exact_front(graph, deadline=1e18).complete


@pytest.mark.parametrize("degree", [None, 2])
def test_lengths_on_a_grid_are_proven_once_they_are_rounded(degree):
    """Sums of square roots tie, which only a plain minimum tree need not mind."""
    ends = np.array(list(combinations(range(6), 2)))
    for seed in range(6):
        places = 100 * np.array(np.divmod(np.random.default_rng(seed).choice(36, 6, False), 6)).T
        lengths = np.hypot(*(places[ends[:, 0]] - places[ends[:, 1]]).T)
        graph = Graph(6, ends, lengths.round(3) if degree else lengths)
        proof = exact_front(graph, degree and limit_of(graph, degree))
        feasible = [t for t in spanning_trees(graph) if degrees(graph, t).max() <= (degree or 5)]
        assert is_exact(proof)
        assert_honest(graph, proof, feasible)
