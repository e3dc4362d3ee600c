"""The guards that keep rounding and early stops out of proofs, each on a case that needs it.

Random graphs hardly ever need one, so the tests against brute force pass without them.
"""

from fractions import Fraction
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from twins import allowed_networks

from edgebias import Graph, as_front, front, load_front, pick
from edgebias._kernels import new_minor
from edgebias.fronts import supported
from edgebias.fronts.choice.bound import _Lattice, _Row
from edgebias.fronts.choice.limits import AT_LEAST, Limit
from edgebias.fronts.choice.relaxation import Relaxation, _Prices, _safe_bound
from edgebias.fronts.exact import exact_front
from edgebias.fronts.exact.boxes import bounding
from edgebias.fronts.exact.boxes.box_graph import new_box_graph
from edgebias.fronts.exact.boxes.local_search import first_trees
from edgebias.fronts.exact.findings import _doubting, with_swept_trees
from edgebias.fronts.exact.point_index import padded
from edgebias.fronts.exact.two_weights.branch_and_bound import new_open_nodes
from edgebias.fronts.exact.two_weights.triangles import _fix_edges
from edgebias.fronts.exact.whole_weights import WholeWeights
from edgebias.fronts.problem import Problem
from edgebias.fronts.problem.chances import costs_that_tie
from edgebias.fronts.sweep import DirectionSolver, Sweep, sweep_of
from edgebias.fronts.trees import FoundTrees, Summands, Trees
from edgebias.generators import generate

pytestmark = pytest.mark.filterwarnings("ignore::edgebias.InputWarning")
K5 = np.array(list(combinations(range(5), 2)))


def one_of(choices, bridges=()):
    """Return a graph whose trees hold one of the edges `choices`, and all the `bridges`."""
    ends = [(0, 1)] * len(choices) + [(i + 1, i + 2) for i in range(len(bridges))]
    return Graph(len(bridges) + 2, ends, [*choices, *bridges])


def exactly(values):
    return np.vectorize(Fraction, otypes=[object])(np.asarray(values, float))


# What pick concludes


def test_pick_distrusts_the_marks_of_a_rounded_front():
    """The first point's 2**53 + 3 shows as 2**53 + 4, which a better tree has exactly."""
    graph = one_of([(3, 10), (4, 9), (8, 0)], [(2**53, 0)])
    stopped = front(graph, "exact", time_limit=0)
    choice = pick(stopped, at_most={"w1": 2**53 + 4})
    assert stopped.guarantee.optimal[choice.tree]
    assert (choice.totals["w2"], choice.proven) == (10, False)


def test_an_exact_front_says_nothing_of_a_limit_that_asks_for_a_worse_total():
    exact = front(one_of([(1, 1, 1), (5, 9, 0), (5, 2, 2)]), "exact")
    choice = pick(exact, at_least={"w1": 5}, best="w2")
    assert (choice.totals["w2"], choice.bound) == (9, 2)


def test_a_limit_keeps_the_tree_that_meets_it_exactly():
    """As floats, 0.29 · 100 is less than 29."""
    known = as_front(one_of([(0.28, 5), (0.29, 1), (0.5, 0)]), [[0]])
    assert pick(known, at_most={"w1": 0.29}).bound == 1


@pytest.mark.parametrize("chance", [0.9991, 0.9993, 0.9995, 0.9997, 0.9999])
def test_limits_and_bounds_on_a_product_allow_for_the_rounding_of_its_chances(chance):
    problem = Problem.of(one_of([chance], [chance] * 30), product="w1")
    product, total = float(Fraction(repr(chance)) ** 31), 31 * problem.graph.weights[0, 0]
    row = _Row(problem, Summands.of(problem.graph), Limit(0, AT_LEAST, product))
    assert problem.inward(np.array([product]))[0] >= total
    assert -row.users_bound(total) >= product


def test_a_target_allows_for_the_rounding_of_the_required_edges():
    for seed in range(20):
        graph = one_of(np.random.default_rng(seed).random(2), [1e6 + np.pi])
        problem = Problem.of(graph, require=[(1, 2)])
        total = problem.totals(Trees.of(np.array([[0, 2]])))[0]
        assert problem.inward(total) >= graph.weights[0]


def test_possible_totals_that_no_float_holds_are_not_rounded_to():
    assert _Lattice(base=1, step=4).floor(2.0**53 + 2) >= 2**53 + 1
    assert _Lattice(base=3, step=4).ceil(2.0**53 + 2) <= 2**53 + 3


@pytest.mark.parametrize("vast", ["loads", "ceilings"])
def test_the_relaxation_allows_for_terms_that_cancel(vast):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        costs, factor = rng.random(3), rng.random()
        cancelling = 1e15 * np.array([1, -1]) + rng.integers(99, size=(3, 2))
        loads = cancelling.T if vast == "loads" else np.zeros((2, 3))
        ceilings = cancelling[0] if vast == "ceilings" else np.zeros(2)
        relaxation = Relaxation(one_of([1, 2, 3]), costs, loads, ceilings, None)
        overloads = exactly(loads).sum(axis=0) - exactly(ceilings).sum()
        true_bound = (exactly(costs) + Fraction(factor) * overloads).min()
        assert _safe_bound(relaxation, _Prices(np.full(2, factor), np.zeros(0))) <= true_bound


# The marks of a search


def all_marked(graph, edges):
    marks = {name: np.ones(len(edges), bool) for name in ("proven", "proven_to_next")}
    return FoundTrees(Trees.of(np.array(edges)[:, None]), graph.weights[edges], False, (), marks)


def test_a_stretch_is_open_again_once_its_ends_change():
    graph = one_of([(0, 9), (2, 2), (9, 0)])
    with_middle = with_swept_trees(all_marked(graph, [0, 2]), Sweep(graph))
    without_middle = all_marked(graph, [0, 1, 2]).take(np.array([0, 2]))
    doubted_middle = _doubting(all_marked(graph, [0, 1, 2]), np.array([False, True, False]))
    assert with_middle.details["proven_to_next"].tolist() == [False, False, True]
    assert without_middle.details["proven_to_next"].tolist() == [False, True]
    assert doubted_middle.details["proven_to_next"].tolist() == [False, False, True]


def test_huge_numbers_that_lose_digits_among_decimals_make_a_front_rounded():
    """The total comes out right, but the two huge weights may have been compared wrongly."""
    proof = exact_front(one_of([2**52 + 1, 2**52 + 3], [0.5, 0.5]))
    assert (proof.vectors.item(), proof.rounded) == (2**52 + 2, ("w1",))


@pytest.mark.parametrize("degree", [None, 2])
def test_a_search_among_thirds_withdraws_its_marks(degree):
    weights = np.column_stack([np.arange(1, 11), np.arange(10, 0, -1)]) / 3
    problem = Problem.of(Graph(5, K5, weights), max_degree=degree)
    proof = exact_front(problem.graph, problem.limit)
    assert proof.rounded
    assert not proof.details["proven_to_next"].all()
    if degree:
        assert not any(marks.any() for marks in proof.details.values())


def test_ctrl_c_among_the_corners_ends_the_search(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(supported._DichotomicSearch, "split", interrupted)
    proof = exact_front(generate("CEG-INTINT", 6), keep_on_interrupt=True)
    assert (len(proof), proof.complete) == (2, False)


def test_rounded_totals_prove_nothing_in_the_quick_methods():
    assert not front(one_of([1, 2], [2**53])).exact
    corners = front(one_of([(1, 9), (9, 1)], [(2**53, 0)]), "supported")
    assert not corners.guarantee.optimal.any()


@pytest.mark.parametrize("degree", [None, 2])
def test_the_marks_alone_show_a_whole_front_only_without_a_degree_limit(degree, tmp_path):
    """Under a limit, a tree with a smaller first total than the first row's may be missing."""
    front(generate("CEG-INTINT", 5), "exact", max_degree=degree, out=tmp_path, figures=False)
    (tmp_path / "front.npz").unlink()
    assert load_front(tmp_path).exact == (degree is None)


def test_products_that_merge_as_floats_make_a_front_rounded():
    """0.999999998² is greater than 0.999999999 · 0.999999997, by 1e-18."""
    ends = [(0, 1), (0, 1), (1, 2), (1, 2)]
    weights = [(2, 0.999999998), (0, 0.999999997), (0, 0.999999998), (1, 0.999999999)]
    assert front(Graph(3, ends, weights), "exact", product="w2").rounded == ("w2",)


def test_logarithms_of_primes_are_not_used_where_they_are_too_coarse():
    assert costs_that_tie(np.array([0.99999998, 0.99999999]), 6) is not None
    assert costs_that_tie(np.array([0.5, 0.99999998, 0.99999999]), 6) is None


# The signs that rounding may have mattered


def test_two_close_weights_are_a_sign_even_among_the_largest():
    column = np.append(np.random.default_rng(0).random(100), [1.1, np.nextafter(1.1, 2)])
    assert WholeWeights.of(column[:, None], 50).blurred.all()
    assert not WholeWeights.of(column[:-1, None], 50).blurred.any()


def test_a_weight_that_rounds_to_nothing_gives_a_margin():
    assert WholeWeights.of(np.array([[2.0**300], [5e-324]]), 2, ordinary=True).margin.all()


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize(("lead", "is_doubtful"), [(3, True), (30, False)])
def test_a_point_that_nearly_dominates_another_is_a_sign(objectives, lead, is_doubtful):
    margin = np.array([5, 0, 0])[:objectives]
    whole = WholeWeights(np.empty(0), margin, np.zeros(objectives, bool))
    points = np.array([[100.0, 90, 7], [100 + lead, 10, 7]])[:, :objectives]
    assert whole.doubtful(points)[0] == is_doubtful


# The bounds within the searches


def test_a_triangle_keeps_its_edges_when_their_costs_overflow():
    graph = one_of([(0, 9e-300), (5e-300, 5e-300), (9e-300, 0)], [(-1e100, 0)])
    in_corner = np.array([True, False, False, True])
    free, _ = _fix_edges(graph, in_corner, graph.weights, np.full(2, 9e-300))
    assert {0, 1, 2} <= set(free.tolist())


def test_the_error_of_two_weights_covers_the_rounding_of_a_trees_costs():
    rng = np.random.default_rng(0)
    weights, (a, b) = np.rint(rng.random((11, 2)) * 2**48), np.rint(rng.random(2) * 2**48).tolist()
    error = new_open_nodes(weights, new_minor(K5, 5), weights[:2]).error
    lost = exactly(a * weights[:, 0] + b * weights[:, 1]) - exactly(weights) @ exactly([a, b])
    assert a * error[0] + b * error[1] >= 2 * 4 * max(abs(lost)) > 0


def test_the_bound_of_a_box_allows_for_its_rounding(monkeypatch):
    monkeypatch.setattr(bounding, "dot", bounding.dot.py_func)
    rng = np.random.default_rng(0)
    graph = new_box_graph(5, K5, np.rint(rng.random((10, 3)) * 2**48), None)
    for factors in padded(rng.random((20, 3))):
        totals = graph.weights[:4].sum(axis=0)
        sub, probing = SimpleNamespace(room=[]), SimpleNamespace(totals=totals)
        bound = bounding._safe_bound.py_func(graph, sub, factors, probing)
        assert bound <= exactly(factors) @ exactly(totals)


def test_a_first_tree_is_not_called_optimal_if_its_costs_were_rounded():
    weights = np.rint(np.random.default_rng(0).random((10, 3)) * [2**50, 2**50, 2**50])
    flags = [optimal for _, optimal in first_trees(new_box_graph(5, K5, weights, None), 3, 30)]
    assert flags[:3] == [True] * 3  # the single weights
    assert not all(flags)


@pytest.mark.parametrize("offset", [0, 1e12])
def test_the_bound_of_a_direction_allows_for_its_rounding(offset):
    for seed in range(10):
        graph = Graph(5, K5, offset + np.append(0, np.random.default_rng(seed).random(9)))
        solved = DirectionSolver(Problem.of(graph, max_degree=2)).solve(np.array([0.7]))
        least = min(exactly(graph.weights[:, 0])[list(path)].sum() for path in paths_of(graph))
        assert solved.bound <= Fraction(0.7) * least


def paths_of(graph, limits=2):
    none = np.zeros(graph.edges, bool)
    return list(allowed_networks(graph, none, none, limits))


def test_large_integers_are_proven_optimal_only_in_every_digit():
    """The edge of weight 0 joins two leaves, so it is in no tree, but it sets the offset."""
    ends, limits = np.array(list(combinations(range(6), 2))), [1, 1, 2, 2, 2, 2]
    paths = paths_of(Graph(6, ends, np.ones(15)), limits)
    for seed in range(10):
        weights = np.append(0, 10**15 + np.random.default_rng(seed).integers(9, size=14))
        sweep = sweep_of(Problem.of(Graph(6, ends, weights), max_degree=limits))
        assert sweep.bounds[0] <= weights[paths].sum(axis=1).min()
