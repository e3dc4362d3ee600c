"""Proofs about products of chances, against brute force in fractions."""

from decimal import Context, Decimal
from fractions import Fraction
from itertools import combinations, count
from math import prod

import numpy as np
import pytest
from twins import allowed_networks, nondominated

from edgebias import Graph, front, load_front, pick
from edgebias.fronts.exact.clock import Clock
from edgebias.fronts.problem import logarithms
from edgebias.fronts.problem.chances import costs_that_tie

pytestmark = pytest.mark.filterwarnings("ignore::edgebias.InputWarning")

ORDINARY = {
    "equal products": [0.8, 0.96, 0.9, 0.75, 0.72, 0.6, 0.64, 1],
    "percent": np.arange(80, 101) / 100,
    "nines": [0.9, 0.99, 0.999, 0.9999, 0.99999, 0.9801, 0.995],
    "far apart": [0.001, 0.01, 0.1, 0.5, 0.25, 0.999],
    "floats": np.random.default_rng(0).uniform(0.5, 1, 500),
}
# Unequal products of these agree in as many digits as a float has.
AWKWARD = {
    "nine nines": (10**9 - np.arange(1, 8)) / 10**9,
    "nines and a half": [0.5, *((10**8 - np.arange(1, 8)) / 10**8)],
    "powers": 0.97 ** (np.arange(1, 9) / 3),
}


def case(seed, chances):
    """Return a graph with one or two weights of chances, its rules, and each network's losses."""
    rng, ends = np.random.default_rng(seed), [*combinations(range(5), 2), (0, 5), (3, 5)]
    objectives = [2, 3, 1, 2, 3][seed % 5]
    weights = rng.integers(1, 9, (len(ends), objectives)).astype(float)
    sums = objectives - 1 - (seed % 5 == 4)
    weights[:, sums:] = rng.choice(chances, (len(ends), objectives - sums))
    graph, required = Graph(6, ends, weights), np.arange(len(ends)) < seed % 3 - 1
    rules = {"product": graph.weight_names[sums:], "max_degree": [None, 2][seed % 2]}
    typed = np.array([[Fraction(repr(w)) for w in row] for row in weights.tolist()])
    losses = {
        edges: (*typed[list(edges), :sums].sum(axis=0), *(-prod(typed[list(edges), sums:])))
        for edges in allowed_networks(graph, required, required & False, rules["max_degree"])
    }
    return graph, rules | {"require": required}, losses


def points_of(result, losses):
    return [losses[tuple(tree)] for tree in result.trees.tolist()]


def assert_said_alike(result):
    marks = result.to_frame()["proven"]
    assert result.exact == ("the exact Pareto front" in result.summary()) == pick(
        result
    ).proven or (result.graph.objectives == 1 and not result.exact)
    assert marks.tolist() == result.guarantee.optimal.tolist()
    assert marks.all() or not result.exact


@pytest.mark.parametrize("kind", ORDINARY)
def test_ordinary_chances_are_proven(kind, seeds=range(6)):
    for seed in seeds:
        graph, rules, losses = case(seed, ORDINARY[kind])
        result = front(graph, "exact", jobs=1, **rules)
        assert result.exact
        assert sorted(points_of(result, losses)) == nondominated(losses.values())
        assert_said_alike(result)


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_chances_are_right_or_said_to_be_rounded(kind, seeds=range(6)):
    rounded = 0
    for seed in seeds:
        graph, rules, losses = case(seed, AWKWARD[kind])
        result = front(graph, "exact", jobs=1, **rules)
        assert_said_alike(result)
        if result.exact:
            assert sorted(points_of(result, losses)) == nondominated(losses.values())
        else:
            assert set(result.rounded) & set(rules["product"])
            rounded += 1
    assert rounded


def test_a_stopped_search_does_not_prove_the_dearer_of_two_equal_products(monkeypatch):
    graph, rules, losses = case(1, ORDINARY["equal products"])
    truth = nondominated(losses.values())
    for after in count():
        looks = count()

        def check(_, looks=looks, after=after):
            if next(looks) == after:
                raise KeyboardInterrupt

        monkeypatch.setattr(Clock, "check", check)
        result = front(graph, "exact", jobs=1, **rules)
        marked = np.flatnonzero(result.to_frame()["proven"])
        assert {points_of(result, losses)[i] for i in marked} <= set(truth)
        if result.complete:
            break
    assert after > 2


def test_a_stored_exact_front_has_all_its_points_marked(tmp_path):
    graph, rules, _ = case(1, ORDINARY["equal products"])
    front(graph, "exact", jobs=1, out=tmp_path, figures=False, **rules)
    with np.load(tmp_path / "front.npz") as stored:  # as version 0.3 wrote it
        arrays = {
            name: part & False if part.dtype == bool else part for name, part in stored.items()
        }
        arrays["required"] = stored["required"]
    np.savez(tmp_path / "front.npz", **arrays)
    loaded = load_front(tmp_path)
    assert loaded.exact
    assert loaded.guarantee.optimal.all()
    assert loaded.to_frame()["proven"].all()


def test_costs_tie_just_where_products_do():
    chances = np.arange(60, 101) / 100
    costs = costs_that_tie(chances, nodes=50)
    assert costs == pytest.approx(-np.log(chances), abs=1e-12)
    triples = np.array(list(combinations(range(len(chances)), 3)))
    places = [
        np.unique(totals, return_inverse=True)[1]
        for totals in (costs[triples].sum(axis=1), -(60 + triples).prod(axis=1))
    ]
    assert np.array_equal(*places)


def test_logarithms_are_correctly_rounded():
    rng, precise = np.random.default_rng(0), Context(prec=40)
    near_one = 1 + rng.normal(size=100) * 10.0 ** rng.integers(-16, -2, 100)
    values = np.concatenate([np.arange(1, 101) / 100, rng.random(100), near_one, [5e-324, 1e300]])
    assert logarithms(values).tolist() == [float(precise.ln(Decimal(x))) for x in values.tolist()]
